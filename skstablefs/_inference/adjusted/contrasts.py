"""One p-value for each column, from the tests of one outcome or of several."""

from collections.abc import Sequence

import numpy as np

from ..._design.covariates import UnitCovariates
from ..._engine.blocks import Block
from .outcomes import class_test
from .score_test import Evidence, ScoreTest


def class_tests(
    labels: np.ndarray,
    strata: np.ndarray,
    covariates: UnitCovariates,
    *,
    may_grow: bool = False,
) -> list[ScoreTest]:
    """Set the later of two classes against the earlier, or else each against the rest.

    The labels are numbered from 0, and each shares a stratum with another.
    """
    compared = [1] if labels.max() == 1 else range(labels.max() + 1)
    return [
        class_test(labels == label, strata, covariates, may_grow=may_grow)
        for label in compared
    ]


def run_tests(tests: Sequence[ScoreTest], values: Block) -> Evidence:
    """Test each column of ``values``, which has a row for each unit.

    The result's ``z`` has a row for each test.
    """
    found = [test.test(values) for test in tests]
    return Evidence(
        bonferroni([each.pvalues for each in found]),
        np.array([each.z for each in found]),
        np.any([each.is_tested for each in found], axis=0),
    )


def bonferroni(pvalues: Sequence[np.ndarray]) -> np.ndarray:
    """Return each column's smallest p-value, times the number of tests."""
    return np.minimum(len(pvalues) * np.min(pvalues, axis=0), 1)
