"""One fit: units, subsamples, scores and p-values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._engine.kernels import Design
from .._engine.mrg32k3a import Stream
from .._statistics.auc import Auc
from .._statistics.base import Statistic
from .._statistics.complete_xi import CompleteXi
from .._statistics.schemes import choose_scheme
from .._statistics.subsamples import draw_subsamples, share_of_mixed_subsamples
from .._statistics.xi import Xi
from .._utils.messages import in_python, setting, term
from .._utils.rules import warn
from .comparisons import Comparison, combine_pvalues
from .depth import warn_of_depth
from .null import Null
from .observe import observe
from .overlap import has_harmful_overlap, split_overlap
from .pvalues import PValues
from .sample import Sample
from .settings import Settings
from .units import Units, find_units, match_sizes, warn_of_cut_rows

Kind = Literal["xi", "auc"]

# Each use of randomness has a stream of its own, so that none shifts another.
_SUBSAMPLES, _TIES, _PERMUTATIONS, _REPLICATES, _STRATA, _OVERLAP = range(6)


@dataclass(frozen=True)
class Screening:
    """All that a fit finds, before any feature is selected."""

    scores: np.ndarray
    auc: np.ndarray | None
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
    n = len(units.labels)
    settings.warn_of_size(n, units.noun)
    m = settings.resolve_size(n, len(units.classes))
    if kind == "xi":
        _warn_of_small_class(sample, units, m)

    overall, indices = _compare(kind, sample, units, settings, seed)
    found, comparisons = overall.found, [overall]
    warn_of_depth(sample, units, found.n_above)
    is_tested = found.n_above > 0
    pvalues = PValues.filled(len(is_tested), np.nan)
    if settings.n_permutations != 0:
        if isinstance(overall.null.statistic, CompleteXi):
            _warn_of_unused_floors(found.n_above[is_tested], n)
        if has_harmful_overlap(uncut):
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
        auc=_auc_by_class(found.aucs, sample, units) if kind == "auc" else None,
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
    design = Design.build(units.labels, indices)
    scheme = choose_scheme(design, units.strata, Stream(seed, _STRATA))
    statistic = _choose_statistic(kind, design, units, m, settings.is_complete)
    null = Null(statistic, scheme, Stream(seed, _PERMUTATIONS))

    tie_seed = Stream(seed, _TIES).word()
    found = observe(sample.X, units, statistic, scheme, tie_seed, settings.workers)
    return Comparison(found, null), indices


def _choose_statistic(
    kind: Kind, design: Design, units: Units, m: int, complete: bool
) -> Statistic:
    has_law = not design.is_drawn and len(units.classes) == 2 and not units.strata.any()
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


def _warn_of_unused_floors(n_above: np.ndarray, n: int) -> None:
    if (count := np.count_nonzero(2 * n_above <= n)) > len(n_above) / 10:
        warn(
            f"{count:,} of {len(n_above):,} columns are zero-heavy: at least half "
            "of their values are tied at the minimum. With "
            f"{setting('n_subsamples', 'all')}, ξ stays valid on them but loses power. "
            f"A drawn design, such as {setting('n_subsamples', 1000)}, is stronger "
            "here."
        )
