"""Know a long table, which has a row for each sample and feature."""

from collections import Counter
from itertools import islice, product

from ..._utils.messages import setting, term
from ..cells import fold, words
from ..layout import Layout
from ..numbers import is_text
from .samples import Query

_MOST_COLUMNS, _MOST_CELLS = 150, 2**20
_FEATURE_WORDS = {
    *("feature", "variable", "analyte", "assay", "target", "probe", "marker", "peak"),
    *("protein", "peptide", "precursor", "gene", "transcript", "mz", "mass"),
    *("metabolite", "compound", "molecule", "lipid", "taxon", "otu"),
}
_VALUE_WORDS = {
    *("value", "intensity", "area", "height", "abundance", "quantity", "amount"),
    *("count", "concentration", "conc", "expression", "signal", "npx"),
}
_MANY_FEATURES = 10  # more than a study has visits or replicates, as a rule


def check_not_long(layout: Layout, query: Query) -> None:
    """A wide table may cross patients with visits too, so the names must agree."""
    if (width := len(layout.header)) > _MOST_COLUMNS:
        return
    rows = [cells for _, cells in islice(layout.body(), _MOST_CELLS // width)]
    columns = dict(zip(layout.header, zip(*rows, strict=True), strict=True))
    columns = {n: c for n, c in columns.items() if n and not query.excludes(n)}
    numeric = {n: c for n, c in columns.items() if any(c) and not is_text(c[:100])}
    facts = set(map(fold, query.named))
    repeating = [n for n, c in columns.items() if 2 < len(set(c)) <= len(rows) / 3]
    repeating.sort(key=lambda n: (not _has_word(n, _FEATURE_WORDS), n in numeric))
    # A fact of the samples, such as their class, has fewer values than they have names.
    finest = sorted(repeating, key=lambda n: (n in numeric, -len(set(columns[n]))))
    for feature, sample in product(repeating, finest):
        is_named = _has_word(feature, _FEATURE_WORDS)
        if fold(feature) in facts or (feature in numeric and not is_named):
            continue
        if not _are_crossed(columns[feature], columns[sample]):
            continue
        # Columns such as a limit of detection describe a feature, and are no values.
        values = [
            name
            for name, cells in numeric.items()
            if not any(_follows(cells, columns[key]) for key in (feature, sample))
        ]
        named = [n for n in values if _has_word(n, _VALUE_WORDS)]
        named.sort(key=lambda name: "log" in fold(name))
        is_lone = len(values) == 1 and len(set(columns[feature])) >= _MANY_FEATURES
        n_signs = sum([is_named, bool(named), 0 < len(values) <= 2])
        if n_signs >= 2 or (is_lone and sample not in numeric):
            asked = (sample, feature, (named or values or ["VALUE"])[0])
            raise ValueError(
                f"it is a long table, with a row for each {sample!r} and {feature!r}. "
                f"To read it, pass {setting('long', asked)}. If {feature!r} names "
                f"no features, pass it to {term('exclude')}."
            )


def _has_word(name: str, known: set[str]) -> bool:
    own = words(name.replace("/", ""))  # m/z is one word
    return any(word in known or word.removesuffix("s") in known for word in own)


def _are_crossed(features: tuple[str, ...], samples: tuple[str, ...]) -> bool:
    """Tell whether most pairs occur, and each about once."""
    pairs = Counter(zip(features, samples, strict=True))
    is_dense = 3 * len(pairs) >= len(set(features)) * len(set(samples))
    is_nested = _follows(features, samples) or _follows(samples, features)
    return is_dense and not is_nested and 2 * len(pairs) > len(features)


def _follows(cells: tuple[str, ...], keys: tuple[str, ...]) -> bool:
    return len(set(zip(cells, keys, strict=True))) == len(set(keys))
