"""One fit: units, subsamples, scores and p-values."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.sparse import issparse

from .._engine.blocks import Workers, feature_blocks, take_columns
from .._engine.kernels import Design
from .._engine.mrg32k3a import Stream
from .._statistics.auc import Auc
from .._statistics.base import Statistic
from .._statistics.complete_xi import CompleteXi
from .._statistics.ranks import floor_sizes_of, mean_midranks, rank_columns
from .._statistics.subsamples import draw_subsamples, share_of_mixed_subsamples
from .._statistics.xi import Xi
from .._utils.rules import warn
from .null import NullTable
from .pvalues import compute_pvalues
from .sample import Sample
from .settings import Settings
from .units import Units

Kind = Literal["xi", "auc"]

# Each use of randomness has a stream of its own, so that none shifts another.
_SUBSAMPLES, _TIES, _PERMUTATIONS, _REPLICATES = range(4)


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
    unit_indices: np.ndarray | None
    statistic: Statistic


def screen(
    kind: Kind, sample: Sample, settings: Settings, seed: tuple[int, ...]
) -> Screening:
    """Score and test every column of the sample."""
    units = _find_units(sample, Stream(seed, _REPLICATES))
    labels = sample.labels if units is None else units.labels
    n = len(labels)
    m = settings.resolve_size(n, len(sample.classes), "units" if units else "rows")
    indices = None
    if settings.is_drawn:
        stream = Stream(seed, _SUBSAMPLES)
        indices = draw_subsamples(stream, n, m, settings.n_subsamples)
    design = Design.build(labels, indices)
    statistic = _choose_statistic(kind, design, m, settings.is_complete)

    workers = Workers(settings.n_jobs, settings.verbose)
    tie_order = Stream(seed, _TIES).permutation(n)
    found = _measure(sample.X, statistic, units, tie_order, workers)
    is_tested = found["n_above_floor"] > 0
    floor_sizes = found["floor_sizes"][is_tested]

    pvalues = np.full(len(is_tested), np.nan)
    is_bound, ran_out = np.zeros((2, len(is_tested)), bool)
    n_permutations = 0
    if settings.n_permutations != 0:
        if not statistic.uses_floors:
            _warn_of_unused_floors(floor_sizes)
            floor_sizes[:] = 0
        result = compute_pvalues(
            NullTable(statistic, Stream(seed, _PERMUTATIONS), workers),
            found["observed"][is_tested],
            floor_sizes,
            settings.n_permutations,
            settings.fdr,
        )
        pvalues[~is_tested], pvalues[is_tested] = 1.0, result.values
        is_bound[is_tested], ran_out[is_tested] = result.is_bound, result.ran_out
        n_permutations = result.n_permutations
    return Screening(
        scores=found["scores"],
        auc=found.get("auc"),
        is_tested=is_tested,
        pvalues=pvalues,
        is_bound=is_bound,
        ran_out=ran_out,
        n_permutations=n_permutations,
        subsample_indices=indices,
        subsample_size=m,
        unit_indices=None if units is None else units.of_row,
        statistic=statistic,
    )


def _find_units(sample: Sample, stream: Stream) -> Units | None:
    if sample.groups is None:
        return None
    units = Units.build(sample.groups, sample.labels, stream)
    class_sizes = np.bincount(units.labels)
    if class_sizes.min() < 2:
        raise ValueError(
            "Each class needs at least 2 units, but these groups give "
            f"{sample.describe(class_sizes)}. A unit is one group's rows of one class. "
            "Check that groups names the replicates, such as patients, or add groups."
        )
    n, n_left_out = len(units.of_row), len(units.of_row) - len(units.rows)
    if n_left_out > n / 4:
        warn(
            f"{n_left_out:,} of {n:,} rows were left out of the tests, because the "
            "classes differ in their rows per group, which would pass for a marker. "
            "unit_indices_ is -1 for them. More even groups would give more power."
        )
    return units


def _choose_statistic(kind: Kind, design: Design, m: int, complete: bool) -> Statistic:
    if kind == "xi":
        return CompleteXi(design, m) if complete else Xi(design)
    if complete:
        return Auc(design, share_of_mixed_subsamples(design.class_sizes, m))
    return Auc(design)


def _measure(
    X: Any,
    statistic: Statistic,
    units: Units | None,
    tie_order: np.ndarray,
    workers: Workers,
) -> dict[str, np.ndarray]:
    blocks = feature_blocks(X.shape[1], X.shape[0], statistic.cost)
    tasks = ((take_columns(X, block), statistic, units, tie_order) for block in blocks)
    parts = [part for _, part in workers.run(_measure_block, tasks, blocks, "features")]
    return {
        name: np.concatenate([part[name] for part in parts], axis=-1)
        for name in parts[0]
    }


def _measure_block(
    block: Any, statistic: Statistic, units: Units | None, tie_order: np.ndarray
) -> dict[str, np.ndarray]:
    if issparse(block):
        block = block.toarray(order="F")
    if units is not None:
        block = mean_midranks(block[units.rows], units.sizes)
    ranks = rank_columns(
        block, tie_order, statistic.design.rows, mirror=statistic.needs_mirrored_ranks
    )
    floor_sizes = floor_sizes_of(ranks.n_above_floor, len(block))
    return statistic.measure(ranks, floor_sizes) | {
        "n_above_floor": ranks.n_above_floor,
        "floor_sizes": floor_sizes,
    }


def _warn_of_unused_floors(floor_sizes: np.ndarray) -> None:
    if (count := np.count_nonzero(floor_sizes)) > len(floor_sizes) / 10:
        warn(
            f"{count:,} of {len(floor_sizes):,} columns are zero-heavy: at least half "
            "of their values are tied at the minimum. With n_subsamples='all', ξ stays "
            "valid on them but loses power. A drawn design, such as n_subsamples=1000, "
            "is stronger here."
        )
