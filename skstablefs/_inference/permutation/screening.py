"""One permutation test: units, subsamples, scores and p-values."""

from dataclasses import replace

import numpy as np

from ..._design.depth import warn_of_depth
from ..._design.matching import match_sizes, matched_units
from ..._design.overlap import has_harmful_overlap, split_overlap
from ..._design.sample import Sample
from ..._design.targets import Target
from ..._design.units import Units
from ..._engine import streams
from ..._engine.kernels import Roster
from ..._engine.mrg32k3a import Stream
from ..._pvalues.null import Null
from ..._pvalues.pvalues import PValues, look_up
from ..._pvalues.settings import Settings
from ..._statistics.schemes import choose_scheme
from ..._statistics.subsample_mean import Floorless
from ..._statistics.subsamples import draw_subsamples
from ..._utils.messages import setting
from ..._utils.rules import warn
from .comparisons import Comparison, combine_pvalues
from .observe import observe
from .outcome import Screening
from .rank_tests import RankTest
from .seed_risk import estimate_seed_risk


def screen(
    test: RankTest, settings: Settings, sample: Sample, seed: tuple[int, ...]
) -> Screening:
    """Score and test every column of the sample."""
    design, replicates = sample.design, Stream(seed, streams.REPLICATES)
    target = design.target
    uncut, units = matched_units(design, replicates)
    n = len(units.labels)
    settings.warn_of_size(n, units.noun)
    if not target.has_classes and settings.is_complete:
        raise ValueError(
            f"{setting('n_subsamples', 'all')} needs two classes, but y is numeric. "
            f"Pass a number instead, such as {setting('n_subsamples', 10_000)}."
        )
    m = settings.resolve_size(n, len(units.classes))
    test.warn_of_subsamples(target, units, m)

    overall, indices = _compare(test, sample, units, settings, seed)
    found, comparisons = overall.found, [overall]
    if target.has_classes:
        warn_of_depth(sample, units, found.n_above)
    is_tested = found.n_above > 0
    pvalues = PValues.filled(len(is_tested), np.nan)
    if settings.n_permutations != 0:
        if isinstance(overall.null.statistic, Floorless):
            _warn_of_unused_floors(found.n_above[is_tested], target, units)
        if target.has_classes and has_harmful_overlap(uncut):
            parts = split_overlap(uncut, Stream(seed, streams.OVERLAP))
            matched = (match_sizes(part, design, replicates) for part in parts)
            comparisons = [
                _compare(test, sample, part, settings, seed)[0] for part in matched
            ]
        pvalues = combine_pvalues(comparisons, is_tested, settings)

    def retest(columns: np.ndarray) -> np.ndarray:
        """Score these columns under another seed, against this seed's null law."""
        other, quiet = seed[::-1], replace(settings, verbose=0)
        cut = match_sizes(uncut, design, Stream(other, streams.REPLICATES))
        some = replace(sample, X=sample.X[:, columns])
        again = _compare(test, some, cut, quiet, other)[0].found
        return look_up(overall.null, pvalues.tails, again.observed, again.heights)

    seed_risk = np.full(len(is_tested), np.nan)
    if settings.n_permutations == "auto" and len(comparisons) == 1:
        seed_risk = estimate_seed_risk(
            pvalues, is_tested, settings.fdr, retest, sample.X.shape[0]
        )
    if indices is not None and not units.is_grouped:
        indices = np.flatnonzero(units.of_row >= 0)[indices]
    return Screening(
        scores=found.scores,
        details=found.details,
        is_tested=is_tested,
        pvalues=pvalues.values,
        is_bound=pvalues.is_bound,
        ran_out=pvalues.ran_out,
        seed_risk=seed_risk,
        n_permutations=pvalues.n_permutations,
        used_law=bool(pvalues.is_exact.any()),
        used_chains=pvalues.used_chains,
        subsample_indices=indices,
        subsample_size=m,
        units=units,
        uncut_units=uncut,
        nulls=[each.null for each in comparisons],
    )


def _compare(
    test: RankTest,
    sample: Sample,
    units: Units,
    settings: Settings,
    seed: tuple[int, ...],
) -> tuple[Comparison, np.ndarray | None]:
    """Score every column over these units. Also return the subsamples, if drawn."""
    n = len(units.labels)
    m = settings.resolve_size(n, len(units.classes))
    indices = None
    if settings.is_drawn:
        stream = Stream(seed, streams.SUBSAMPLES)
        indices = draw_subsamples(stream, n, m, int(settings.n_subsamples))
    roster = Roster.build(units.labels, indices, not sample.design.target.has_classes)
    scheme = choose_scheme(
        roster,
        units.strata,
        Stream(seed, streams.STRATA),
        draws_ranks=test.takes_subsamples,
    )
    statistic = test.statistic(scheme, m, settings.is_complete)
    null = Null(statistic, scheme, Stream(seed, streams.PERMUTATIONS))

    tie_seed = Stream(seed, streams.TIES).word()
    found = observe(sample.X, units, statistic, scheme, tie_seed, settings.workers)
    return Comparison(found, null), indices


def _warn_of_unused_floors(n_above: np.ndarray, target: Target, units: Units) -> None:
    count = np.count_nonzero(2 * n_above <= len(units.labels))
    if count <= len(n_above) / 10:
        return
    cause = setting("n_subsamples", "all")
    remedy = f"A drawn design, such as {setting('n_subsamples', 1000)},"
    if not target.has_classes:
        cause, remedy = "a numeric target", "OmnibusSelector"
    warn(
        f"{count:,} of {len(n_above):,} columns are zero-heavy: at least half of their "
        f"values are tied at the minimum. With {cause}, ξ stays valid on them but "
        f"loses power. {remedy} is stronger here."
    )
