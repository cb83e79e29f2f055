"""One run, from its inputs to its results: read, scale, select and validate."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version

import numpy as np

from .._study.acquisition import warn_of_tails
from .._study.imaging import OpenImages
from .._study.inputs import Inputs
from .._study.logs import doubt_of_logs
from .._study.measurements import Measurements
from .._study.peak_table import OpenTable
from .._study.scaling import scale, warn_of_unequal_scales
from .._utils.journal import Journal
from .._utils.messages import counted, listing
from .._utils.rules import warn
from .._version import __version__
from .analysis import Analysis
from .choice import candidates, choose
from .likeness import Likeness, measure_likeness, warn_of_outliers
from .pairs import Pair, compare_pairs
from .remedies import remedies
from .request import Request
from .selection import Selecting
from .validation import Validation, validate


def _libraries() -> list[str]:
    return [f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn")]


@dataclass
class Results:
    """All that a report tells of. It is stored through ``as_plain``."""

    request: Request
    inputs: dict[str, list[str]]  # the names of the files, by their part
    analysis: Analysis
    pairs: list[Pair]
    validation: Validation
    notes: list[str]
    warnings: list[str]
    is_simulated: bool = False
    # A stored report may be opened under other versions, and must still name these.
    version: str = __version__
    libraries: list[str] = field(default_factory=_libraries)
    likeness: Likeness | None = None
    remedies: list[str] = field(default_factory=list)  # if there are no markers

    @cached_property
    def comparisons(self) -> list[Analysis]:
        """The analysis of each pair of classes."""
        return [pair.within(self.analysis.data) for pair in self.pairs]

    @property
    def analyses(self) -> list[Analysis]:
        """That of the whole study, and then those of the pairs."""
        return [self.analysis, *self.comparisons]


def run(inputs: Inputs, request: Request, journal: Journal) -> Results:
    selecting = Selecting(request, inputs.is_imaging, journal.has_bars)
    with journal:
        # What is quick to check comes first: the settings, and then the design.
        selecting.selector(candidates(request.testing, request.roles)[0])
        opened = _open(inputs, request, journal)
        if isinstance(opened, OpenTable):
            request = replace(request, table=opened.choices)
            selecting = replace(selecting, request=request)
        choice = choose(request.testing, opened.cohort)
        request.testing.warn_of_unused(choice.statistic)
        selecting.check(choice.statistic, opened.cohort)
        opened.cohort.warn_of_gaps()

        data = opened.read()
        doubt = None if inputs.is_imaging or data.values else doubt_of_logs(data.X)
        scale(data, request.normalize)
        if not isinstance(data.X, np.ndarray):
            data.X = data.X.tocsc()
        journal.step(f"Testing {counted(data.X.shape[1], data.feature_noun)}")
        analysis = selecting.select(choice, data)
        # The moderated test may have taken them as logs, and then says so itself.
        if doubt and getattr(analysis.selector, "log_", True):
            warn(doubt)
        if request.normalize is None and not analysis.selector._is_scaled:
            warn_of_unequal_scales(data)
        _warn_of_decoys(data, analysis.table["selected"])
        warn_of_tails(data, analysis.table["selected"])
        likeness = measure_likeness(analysis)
        warn_of_outliers(data, likeness)
        pairs = compare_pairs(analysis, selecting, journal)
        validation = validate(analysis, request, journal)
    return Results(
        request,
        inputs.names,
        analysis,
        pairs,
        validation,
        journal.notes,
        journal.warnings,
        likeness=likeness,
        remedies=remedies(analysis, pairs, likeness, request),
    )


def _open(inputs: Inputs, request: Request, journal: Journal) -> OpenImages | OpenTable:
    hints, roles = request.hints, request.roles
    if inputs.is_imaging:
        return OpenImages.of(inputs, hints, roles, request.spectra, journal)
    return OpenTable.of(inputs, hints, roles, request.table)


def _warn_of_decoys(data: Measurements, is_selected: np.ndarray) -> None:
    if data.is_decoy is not None and (found := data.is_decoy & is_selected).any():
        names = map(data.name, np.flatnonzero(found).tolist())
        warn(
            "These markers are decoys or contaminants, by the table's own word: "
            f"{listing(names)}. Do not report them."
        )
