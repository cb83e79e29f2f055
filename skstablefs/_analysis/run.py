"""One run, from its inputs to its results: read, scale, select and validate."""

from dataclasses import dataclass, field
from importlib.metadata import version

import numpy as np
from sklearn.base import clone

from .._effects.table import marker_table
from .._selectors import Selector
from .._study.acquisition import warn_of_tails
from .._study.cohort import Cohort
from .._study.imaging import OpenImages
from .._study.inputs import Inputs
from .._study.measurements import Measurements
from .._study.peak_table import OpenTable
from .._study.scaling import scale, warn_of_unequal_scales
from .._utils.journal import Journal
from .._utils.messages import counted, listing
from .._utils.rules import silenced, warn
from .._version import __version__
from .analysis import Analysis
from .request import Request
from .validation import Validation, validate


def _libraries() -> list[str]:
    return [f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn")]


@dataclass
class Results:
    """All that a report tells of. It is stored through ``as_plain``."""

    request: Request
    inputs: dict[str, list[str]]  # the names of the files, by their part
    analysis: Analysis
    validation: Validation
    notes: list[str]
    warnings: list[str]
    is_simulated: bool = False
    # A stored report may be opened under other versions, and must still name these.
    version: str = __version__
    libraries: list[str] = field(default_factory=_libraries)


def run(inputs: Inputs, request: Request, journal: Journal) -> Results:
    testing = request.testing
    with journal:
        selector = testing.selector(
            testing.statistic or "auc", request.table.missing, journal.has_bars
        )
        data = _read(inputs, request, selector, journal)
        scale(data, request.normalize)
        if not isinstance(data.X, np.ndarray):
            data.X = data.X.tocsc()
        journal.step(f"Testing {counted(data.X.shape[1], data.feature_noun)}")
        analysis = _select(selector, data)
        warn_of_unequal_scales(data)
        validation = validate(analysis, request, journal)
    return Results(
        request, inputs.names, analysis, validation, journal.notes, journal.warnings
    )


def _read(
    inputs: Inputs, request: Request, selector: Selector, journal: Journal
) -> Measurements:
    opened: OpenImages | OpenTable
    if inputs.is_imaging:
        opened = OpenImages.of(
            inputs, request.hints, request.roles, request.spectra, journal
        )
    else:
        opened = OpenTable.of(inputs, request.hints, request.roles, request.table)
    _check_design(opened.cohort, selector)
    return opened.read()


def _check_design(cohort: Cohort, selector: Selector) -> None:
    """Let the selector refuse the design before the reading, on one made-up column."""
    trial = clone(selector).set_params(**selector._params_to_rank_only())
    # The rows that it would cut are told of later, when their places are known.
    with silenced():
        trial.fit(np.arange(len(cohort.classes.codes))[:, None], *cohort.fit_arguments)
    cohort.warn_of_gaps()


def _select(selector: Selector, data: Measurements) -> Analysis:
    y, groups, strata = data.cohort.fit_arguments
    selector.fit(data.X, y, groups, strata, data.places)
    _warn_of_decoys(data, selector.get_support())
    warn_of_tails(data, selector.get_support())
    table = marker_table(selector, data.X, y, groups=groups, strata=strata)
    return Analysis(data, selector, table)


def _warn_of_decoys(data: Measurements, is_selected: np.ndarray) -> None:
    if data.is_decoy is not None and (found := data.is_decoy & is_selected).any():
        names = map(data.name, np.flatnonzero(found).tolist())
        warn(
            "These markers are decoys or contaminants, by the table's own word: "
            f"{listing(names)}. Do not report them."
        )
