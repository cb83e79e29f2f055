"""Hide the batches' effects from the scale, as they make every peak look unsteady."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._utils.matrices import Matrix, multiply_rows
from ..maldi import QuotientNormalizer
from .cohort import Cohort

_FEWEST_UNITS = 6  # in the mean batch, for a median spectrum to tell a batch's effect


@contextmanager
def without_batch_effects(X: Matrix, cohort: Cohort) -> Iterator[None]:
    """Give all batches the same median spectrum, in place.

    On leaving, each gets its effects back, apart from its overall brightness.
    """
    batches = cohort.batches
    if batches is None or len(cohort.units[1]) < _FEWEST_UNITS * len(batches.names):
        yield
        return
    found, codes = np.unique(batches.codes, return_inverse=True)
    rows = (np.flatnonzero(batches.codes == code) for code in found)
    medians = np.ma.masked_equal(
        [QuotientNormalizer().fit(X[own]).reference_ for own in rows], 0
    )
    effects = medians / np.ma.median(medians, axis=0)
    multiply_rows(X, 1 / effects.filled(1), codes)
    yield
    brightness = np.ma.median(effects, axis=1)[:, None]
    multiply_rows(X, (effects / brightness).filled(1), codes)
