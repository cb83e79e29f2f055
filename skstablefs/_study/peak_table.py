"""Read the command's peak table, checking the design before the numbers."""

from collections.abc import Callable

import numpy as np

from .._cli.options import Options
from .._tables.peaks import Query, find_samples, read_features
from .._utils.messages import note
from .._utils.rules import warn
from .classes import choose_classes
from .cohort import Cohort
from .measurements import Measurements

_LARGEST_LOGARITHM = 45  # no instrument counts to 2 ** 45


def read_peak_table(options: Options, check: Callable[[Cohort], None]) -> Measurements:
    query = Query(
        options.label,
        options.group,
        options.batch,
        patterns=options.columns,
        excluded=options.exclude,
        name_by=options.name_by,
        allows_gaps=options.missing == "lowest",
    )
    samples = find_samples(options.files[0], options.sheet, query)
    samples = samples.take(choose_classes(samples.facts, options))
    noun = "sample" if samples.in_columns else "row"
    cohort = Cohort.of(samples.facts, options, None, noun)
    check(cohort)
    found = read_features(samples, query)
    _tell_of_logarithms(found.X, options)
    return Measurements(
        found.X, cohort, found.mz, features=found.names, is_decoy=found.is_decoy
    )


def _tell_of_logarithms(X: np.ndarray, options: Options) -> None:
    """The tests and the AUC use ranks, and don't mind."""
    low, high = np.fmin.reduce(X, axis=None), np.fmax.reduce(X, axis=None)
    if not (low < 0 or (low > 0 and high < _LARGEST_LOGARITHM)):
        return
    cause = f"The values lie from {low:.3g} to {high:.3g}. If they are logarithms"
    note(f"{cause}, the fold changes mean nothing: subtract the medians instead.")
    if options.normalize in ("quotient", "tic"):
        warn(f"{cause}, leave out --normalize, which divides them.")
