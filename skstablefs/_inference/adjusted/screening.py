"""One fit of the adjusted test: units, the target's law, and each block's p-values."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csc_array, issparse
from scipy.stats import rankdata

from ..._design.covariates import UnitCovariates
from ..._design.matching import match_sizes, matched_units
from ..._design.overlap import has_harmful_overlap, split_overlap
from ..._design.sample import Design, Sample
from ..._design.targets import Survival
from ..._design.units import Units
from ..._engine import streams
from ..._engine.blocks import Block, dense_blocks, take_columns
from ..._engine.mrg32k3a import Stream
from ..._engine.workers import Workers
from ..._pvalues.fdr import Fdr
from ..._utils.containers import MatrixLike
from ..._utils.labels import holds_several
from ..._utils.messages import term
from ..._utils.rules import warn
from ..findings import Findings
from .contrasts import bonferroni, class_tests, run_tests
from .outcomes import survival_test
from .score_test import Evidence, ScoreTest

# Covariates that leave less than this share of the target's variance nearly decide it.
_LEAST_SHARE_LEFT = 0.2


@dataclass(frozen=True, kw_only=True)
class AdjustedFindings(Findings):
    """What the adjusted test finds."""

    z: np.ndarray  # a row for each class, or one for two classes and for survival
    perfect_pvalue: float  # what a marker gets that orders these units without fault
    n_pairs: int  # the groups that were compared within themselves

    def is_small(self, fdr: Fdr) -> bool:
        if not self.is_tested.any():
            return False
        return self.perfect_pvalue > self.lone_threshold(fdr)

    def why_empty(self, design: Design, fdr: Fdr) -> str:
        if not self.is_small(fdr):
            return super().why_empty(design, fdr)
        lacking, other = "events", ""
        if design.target.has_classes:
            lacking, other = self.units.noun, f", or use {term('ModeratedSelector')}"
        return (
            f"there are too few {lacking} "
            f"({self.units.describe(design.target)}). Even a perfect marker would get "
            f"a p-value of about {self.perfect_pvalue:.2g}, and a lone feature "
            f"needs {self.lone_threshold(fdr):.2g}. Add independent samples{other}."
        )


def screen(sample: Sample, seed: tuple[int, ...], workers: Workers) -> AdjustedFindings:
    """Test every column of the sample."""
    design, stream = sample.design, Stream(seed, streams.REPLICATES)
    uncut, units = matched_units(design, stream, in_pairs=True)
    tests = _fit_tests(design, units)
    _warn_if_nearly_decided(design, tests)
    found = _run(sample.X, units, tests, workers)

    pvalues = found.pvalues
    if design.target.has_classes and has_harmful_overlap(uncut):
        parts = split_overlap(uncut, Stream(seed, streams.OVERLAP))
        matched = [match_sizes(part, design, stream) for part in parts]
        runs = [_run(sample.X, x, _fit_tests(design, x), workers) for x in matched]
        pvalues = bonferroni([each.pvalues for each in runs] or [np.ones_like(pvalues)])
    return AdjustedFindings(
        scores=np.abs(found.z).max(axis=0),
        pvalues=np.where(found.is_tested, pvalues, 1),
        is_tested=found.is_tested,
        units=units,
        z=found.z,
        perfect_pvalue=_perfect_pvalue(design, units, tests),
        n_pairs=_count_pairs(units),
    )


def _fit_tests(design: Design, units: Units) -> list[ScoreTest]:
    covariates = UnitCovariates.of(design.covariates, units.of_row)
    # Sizes were matched between the classes, but not at each age. If old patients have
    # more rows, an old control is then larger than an old case.
    if np.ptp(units.sizes):
        numbers = np.column_stack([covariates.numbers, np.log(units.sizes)])
        covariates = replace(covariates, numbers=numbers)
    if isinstance(design.target, Survival):
        records = design.target.names[units.codes]
        is_event, times = records["event"], records["time"]
        return [survival_test(is_event, times, units.strata, covariates)]
    return class_tests(units.labels, units.strata, covariates, may_grow=True)


def _perfect_pvalue(design: Design, units: Units, tests: list[ScoreTest]) -> float:
    if min(test.share_left for test in tests) < _LEAST_SHARE_LEFT:
        # The covariates are then to blame, and no test for few samples would help.
        pvalues = [test.smallest_pvalue for test in tests]
    elif isinstance(design.target, Survival):
        records = design.target.names[units.codes]
        times = np.where(records["event"], records["time"], np.inf)
        pvalues = [tests[0].pvalue_of_a_perfect_marker(-rankdata(times))]
    else:
        pvalues = [
            test.pvalue_of_a_perfect_marker(units.labels == label)
            for label, test in enumerate(tests)
        ]
    return min(len(tests) * min(pvalues), 1)


def _warn_if_nearly_decided(design: Design, tests: list[ScoreTest]) -> None:
    share = min(test.share_left for test in tests)
    if design.covariates and share < _LEAST_SHARE_LEFT:
        noun = design.target.noun
        warn(
            f"The covariates nearly decide the {noun}: they explain {1 - share:.0%} of "
            "its variance. Few samples are left to tell a marker from their effects, "
            "so the tests have little power, and rest on the shape that was fitted. "
            f"Leave out covariates that follow from the {noun}, or add samples that "
            f"are alike in the covariates and differ in their {noun}."
        )


def _run(
    X: MatrixLike, units: Units, tests: list[ScoreTest], workers: Workers
) -> Evidence:
    blocks = dense_blocks(X.shape[1], X.shape[0])
    X = csc_array(X) if issparse(X) else X
    tasks = ((take_columns(X, block), units, tests) for block in blocks)
    found = workers.run_blocks(_test_block, tasks, blocks, "features")
    return Evidence(*map(np.hstack, zip(*found, strict=True)))


def _test_block(block: Block, units: Units, tests: list[ScoreTest]) -> Evidence:
    return run_tests(tests, units.values(block))


def _count_pairs(units: Units) -> int:
    if units.groups is None:
        return 0
    return int(np.sum(~holds_several(units.strata, units.groups)))
