"""Read the command's peak table, checking the design before the numbers."""

from collections.abc import Callable

from .._tables.peaks import Query, find_samples, read_features
from .classes import choose_classes
from .cohort import Cohort
from .measurements import Measurements
from .options import Options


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
    return Measurements(
        found.X, cohort, found.mz, features=found.names, is_decoy=found.is_decoy
    )
