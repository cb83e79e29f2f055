"""Tell measurements from what only stands among them: IDs, row numbers and metadata."""

import re

import numpy as np

from ..cells import fold, words
from .titles import MZ_NAME

_METADATA_WORDS = {
    *("age", "sex", "gender", "bmi", "weight", "height", "smoking", "smoker", "dose"),
    *("order", "injection", "batch", "plate", "run", "replicate", "dilution", "volume"),
    *("time", "timepoint", "date", "day", "days", "week", "month", "year", "visit"),
    *("class", "group", "label", "code", "status", "outcome", "stage", "grade", "tic"),
    *("num", "well", "position", "slot", "vial", "rack"),
}
_SURE_WORDS = {"barcode", "deviation"}  # no molecule has them in its name
_MOST_WORDS = 3  # of a name of metadata; a protein's description has more
_SURELY_SORTED = 12  # samples; so many counts are not in order by chance
_FIRST = 3  # features, among which a row number stands if the samples are few
_MOST = 0.8  # of the features, which then set what is usual
_FEW = 20  # columns; more whole ones are counts
_SURELY_ROUNDED = 2**23  # from here on, single precision keeps no fraction
_MOST_CODES = 0.9  # of the names between two codes, if all are meant to be codes
_CODE = re.compile(r"(?=[^a-z]*$|.*\d)[^\W_]\S*")  # as P02768, ALB and 900.5 are


def has_metadata_name(name: str) -> bool:
    own = words(name)
    if own in (["total"], ["sum"]) or not _SURE_WORDS.isdisjoint(own):
        return True
    return len(own) <= _MOST_WORDS and not _METADATA_WORDS.isdisjoint(own)


def looks_like_ids(values: np.ndarray, among_fractions: bool) -> bool:
    """Tell whether whole numbers look assigned, and not counted."""
    distinct = np.unique(values[np.isfinite(values)])
    if among_fractions or not len(distinct):
        return True
    is_gapless = distinct[0] >= 1 and np.ptp(distinct) + 1 <= 1.1 * len(distinct)
    return bool(is_gapless or (np.diff(values) >= 0).all() or _is_count_off(values))


def is_row_number(
    name: str, values: np.ndarray, position: int, among_fractions: bool
) -> bool:
    """A table may be sorted by a gene, so order counts only among unlike features."""
    is_long = len(values) >= _SURELY_SORTED
    if len(values) < 4 or MZ_NAME.fullmatch(name) or not (is_long or position < _FIRST):
        return False
    is_rising = is_long and bool((np.diff(values) > 0).all())
    is_dense = values[-1] - values[0] < 2 * len(values)
    return _is_count_off(values) or (is_rising and (among_fractions or is_dense))


def is_total(name: str, feature: int, X: np.ndarray) -> bool:
    """Tell whether a feature is named as a sum, and is that of the others."""
    if fold(name).rstrip(":") not in ("total", "sum", "grand total"):
        return False
    sums = np.sum(X, axis=1, where=np.isfinite(X))
    return np.allclose(2 * X[:, feature], sums, rtol=1e-3)


def _is_count_off(values: np.ndarray) -> bool:
    return bool((np.diff(np.sort(values)) == 1).all())


def shared_endings(names: list[str]) -> list[str]:
    """Return the last words, if each name before them has them all: "RT" and "Area"."""
    parts = [name.rpartition(" ") for name in names]
    stems = {stem for stem, _, _ in parts}
    endings = list(dict.fromkeys(ending for _, _, ending in parts))
    has_each = len(stems) * len(endings) == len(set(names))
    return endings if has_each and 1 < len(endings) < len(stems) else []


def have_fractions(is_whole: np.ndarray) -> bool:
    return bool(len(is_whole)) and np.mean(~is_whole) > 0.5


def _named_unlike(names: list[str]) -> np.ndarray:
    """Find the few names that start with "_", and words before or after many codes."""
    is_unlike = np.array([name.startswith("_") for name in names])
    is_unlike &= 2 * is_unlike.sum() < len(names)
    codes = np.flatnonzero([bool(_CODE.fullmatch(name)) for name in names])
    if 2 * len(codes) > len(names) and len(codes) > _MOST_CODES * np.ptp(codes):
        is_unlike[: codes[0]] = is_unlike[codes[-1] + 1 :] = True
    return is_unlike


def like_metadata(
    names: list[str], X: np.ndarray, is_whole: np.ndarray, label: str, in_columns: bool
) -> list[str]:
    """Return the names of the features that may be facts about the samples."""
    # Features that are seldom detected are whole for want of other values.
    is_odd = is_whole & (np.count_nonzero(X > 0, axis=0) > len(X) / 4)
    # A column that holds very large amounts may be whole only by rounding.
    is_odd &= np.fmax.reduce(X, axis=0) < _SURELY_ROUNDED
    if is_odd.sum() > min(_FEW, (1 - _MOST) * len(names) + 1) or is_whole.all():
        is_odd[:] = False
    is_mass = np.array([bool(MZ_NAME.fullmatch(name)) for name in names])
    # Where samples are columns, a large value may just have been rounded.
    is_odd = (is_odd & ~is_mass & (not in_columns)) | _named_unlike(names)
    own = set(words(label))
    return [
        name
        for name, is_unusual in zip(names, is_odd, strict=True)
        if is_unusual
        or has_metadata_name(name)
        or (own and own <= set(words(name)) and len(words(name)) <= len(own) + 2)
    ]
