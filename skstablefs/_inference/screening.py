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
from .null import Null
from .observe import observe
from .pvalues import compute_pvalues
from .sample import Sample
from .settings import Settings
from .units import Units, find_units

Kind = Literal["xi", "auc"]

# Each use of randomness has a stream of its own, so that none shifts another.
_SUBSAMPLES, _TIES, _PERMUTATIONS, _REPLICATES, _STRATA = range(5)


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
    null: Null


def screen(
    kind: Kind, sample: Sample, settings: Settings, seed: tuple[int, ...]
) -> Screening:
    """Score and test every column of the sample."""
    units = find_units(sample, Stream(seed, _REPLICATES))
    n = len(units.labels)
    m = settings.resolve_size(n, len(units.classes), units.noun)
    if kind == "xi":
        _warn_of_small_class(sample, units, m)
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
    is_tested = found.n_above > 0
    pvalues = np.full(len(is_tested), np.nan)
    is_bound, ran_out = np.zeros((2, len(is_tested)), bool)
    n_permutations = 0
    if settings.n_permutations != 0:
        if isinstance(statistic, CompleteXi):
            _warn_of_unused_floors(found.n_above[is_tested], n)
        result = compute_pvalues(
            null, found.observed[is_tested], found.heights[is_tested], settings
        )
        pvalues[~is_tested], pvalues[is_tested] = 1.0, result.values
        is_bound[is_tested], ran_out[is_tested] = result.is_bound, result.ran_out
        n_permutations = result.n_permutations
    if indices is not None and not units.is_grouped:
        indices = np.flatnonzero(units.of_row >= 0)[indices]
    return Screening(
        scores=found.scores,
        auc=_auc_by_class(found.aucs, sample, units) if kind == "auc" else None,
        is_tested=is_tested,
        pvalues=pvalues,
        is_bound=is_bound,
        ran_out=ran_out,
        n_permutations=n_permutations,
        subsample_indices=indices,
        subsample_size=m,
        units=units,
        null=null,
    )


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
