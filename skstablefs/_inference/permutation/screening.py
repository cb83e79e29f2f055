"""One fit: units, subsamples, scores and p-values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..._design.depth import warn_of_depth
from ..._design.matching import match_sizes, warn_of_cut_rows
from ..._design.overlap import has_harmful_overlap, split_overlap
from ..._design.patches import warn_of_shapes
from ..._design.sample import Sample
from ..._design.units import Units, find_units
from ..._engine.kernels import Design
from ..._engine.mrg32k3a import Stream
from ..._pvalues.null import Null
from ..._pvalues.pvalues import PValues
from ..._pvalues.settings import Settings
from ..._statistics.auc import Auc
from ..._statistics.base import Statistic
from ..._statistics.complete_xi import CompleteXi
from ..._statistics.numeric_xi import NumericXi
from ..._statistics.omnibus import Omnibus
from ..._statistics.schemes import Scheme, choose_scheme
from ..._statistics.subsample_mean import Floorless
from ..._statistics.subsamples import draw_subsamples, share_of_mixed_subsamples
from ..._statistics.xi import Xi
from ..._utils.messages import in_python, setting, term
from ..._utils.rules import warn
from .comparisons import Comparison, combine_pvalues
from .observe import observe

Kind = Literal["xi", "auc", "omnibus"]

# Each use of randomness has a stream of its own, so that none shifts another.
_SUBSAMPLES, _TIES, _PERMUTATIONS, _REPLICATES, _STRATA, _OVERLAP = range(6)


@dataclass(frozen=True)
class Screening:
    """All that a fit finds, before any feature is selected."""

    scores: np.ndarray
    auc: np.ndarray | None
    degrees: np.ndarray | None  # of the omnibus
    is_tested: np.ndarray  # false for a constant column
    pvalues: np.ndarray
    is_bound: np.ndarray
    ran_out: np.ndarray
    n_permutations: int
    subsample_indices: np.ndarray | None
    subsample_size: int
    units: Units
    uncut_units: Units  # before their sizes were matched
    nulls: list[Null]  # of each comparison behind the p-values
    min_auc: float | None = None  # if the p-values test for an AUC beyond that


def screen(
    kind: Kind, sample: Sample, settings: Settings, seed: tuple[int, ...]
) -> Screening:
    """Score and test every column of the sample."""
    replicates = Stream(seed, _REPLICATES)
    uncut = find_units(sample)
    units = match_sizes(uncut, sample.coords, replicates)
    warn_of_cut_rows(sample, uncut, units)
    warn_of_shapes(sample, units)
    n = len(units.labels)
    settings.warn_of_size(n, units.noun)
    if units.is_numeric and settings.is_complete:
        raise ValueError(
            f"{setting('n_subsamples', 'all')} needs two classes, but y is numeric. "
            f"Pass a number instead, such as {setting('n_subsamples', 10_000)}."
        )
    m = settings.resolve_size(n, len(units.classes))
    if kind == "xi" and not units.is_numeric:
        _warn_of_small_class(sample, units, m)

    overall, indices = _compare(kind, sample, units, settings, seed)
    found, comparisons = overall.found, [overall]
    if not units.is_numeric:
        warn_of_depth(sample, units, found.n_above)
    is_tested = found.n_above > 0
    pvalues = PValues.filled(len(is_tested), np.nan)
    if settings.n_permutations != 0:
        if isinstance(overall.null.statistic, Floorless):
            _warn_of_unused_floors(found.n_above[is_tested], units)
        if not units.is_numeric and has_harmful_overlap(uncut):
            parts = split_overlap(uncut, Stream(seed, _OVERLAP))
            matched = (match_sizes(part, sample.coords, replicates) for part in parts)
            comparisons = [
                _compare(kind, sample, part, settings, seed)[0] for part in matched
            ]
        pvalues = combine_pvalues(comparisons, is_tested, settings)
    if indices is not None and not units.is_grouped:
        indices = np.flatnonzero(units.of_row >= 0)[indices]
    return Screening(
        scores=found.scores,
        auc=_auc_by_class(found.details, sample, units) if kind == "auc" else None,
        degrees=found.details if kind == "omnibus" else None,
        is_tested=is_tested,
        pvalues=pvalues.values,
        is_bound=pvalues.is_bound,
        ran_out=pvalues.ran_out,
        n_permutations=pvalues.n_permutations,
        subsample_indices=indices,
        subsample_size=m,
        units=units,
        uncut_units=uncut,
        nulls=[each.null for each in comparisons],
    )


def _compare(
    kind: Kind, sample: Sample, units: Units, settings: Settings, seed: tuple[int, ...]
) -> tuple[Comparison, np.ndarray | None]:
    """Score every column over these units. Also return the subsamples, if drawn."""
    n = len(units.labels)
    m = settings.resolve_size(n, len(units.classes))
    indices = None
    if settings.is_drawn:
        stream = Stream(seed, _SUBSAMPLES)
        indices = draw_subsamples(stream, n, m, int(settings.n_subsamples))
    design = Design.build(units.labels, indices, units.is_numeric)
    scheme = choose_scheme(
        design, units.strata, Stream(seed, _STRATA), draws_ranks=kind != "omnibus"
    )
    statistic = _choose_statistic(kind, scheme, m, settings.is_complete)
    null = Null(statistic, scheme, Stream(seed, _PERMUTATIONS))

    tie_seed = Stream(seed, _TIES).word()
    found = observe(sample.X, units, statistic, scheme, tie_seed, settings.workers)
    return Comparison(found, null), indices


def _choose_statistic(kind: Kind, scheme: Scheme, m: int, complete: bool) -> Statistic:
    design = scheme.design
    if kind == "omnibus":
        return Omnibus.build(scheme)
    if design.is_numeric:
        return NumericXi(design)
    is_plain = not design.is_drawn and not scheme.strata.any()
    has_law = is_plain and len(design.class_sizes) == 2
    if kind == "xi":
        return CompleteXi(design, m) if complete else Xi(design, has_law)
    if complete:
        return Auc(design, has_law, share_of_mixed_subsamples(design.class_sizes, m))
    return Auc(design, has_law)


def _auc_by_class(aucs: np.ndarray, sample: Sample, units: Units) -> np.ndarray:
    """Lay out ``auc_``. A class that was not tested has no pairs, and so gets ½."""
    if len(sample.y.names) == 2:
        return aucs[0]
    by_class = np.full((len(sample.y.names), aucs.shape[1]), 0.5)
    by_class[units.classes] = np.vstack([1 - aucs, aucs]) if len(aucs) == 1 else aucs
    return by_class


def _warn_of_small_class(sample: Sample, units: Units, m: int) -> None:
    sizes, n = np.bincount(units.labels), len(units.labels)
    if m * (smallest := int(sizes.min())) < n:
        name = sample.y.names.tolist()[units.classes[sizes.argmin()]]
        whole = in_python("pass subsample_size=None, ")
        warn(
            f"Class {name!r} has {smallest:,} of {n:,} {units.noun}, so a subsample of "
            f"{m} expects less than one of them, and ξ is likely to miss its markers. "
            f"Raise {term('subsample_size')} well above {-(-n // smallest):,}, "
            f"{whole}or use {term('SubsampledAUCSelector')}."
        )


def _warn_of_unused_floors(n_above: np.ndarray, units: Units) -> None:
    count = np.count_nonzero(2 * n_above <= len(units.labels))
    if count <= len(n_above) / 10:
        return
    cause = setting("n_subsamples", "all")
    remedy = f"A drawn design, such as {setting('n_subsamples', 1000)},"
    if units.is_numeric:
        cause, remedy = "a numeric target", "OmnibusSelector"
    warn(
        f"{count:,} of {len(n_above):,} columns are zero-heavy: at least half of their "
        f"values are tied at the minimum. With {cause}, ξ stays valid on them but "
        f"loses power. {remedy} is stronger here."
    )
