"""Fit the chosen test, and let the moderated one take over in a small study."""

from dataclasses import dataclass, replace

import numpy as np

from .._effects.table import marker_table
from .._selectors import Selector
from .._study.cohort import Cohort
from .._study.measurements import Measurements
from .._utils.messages import setting
from .._utils.rules import holding_warnings, silenced, warn
from .analysis import Analysis
from .choice import FOR_SMALL_STUDIES, Choice
from .request import Request


@dataclass(frozen=True)
class Selecting:
    """Makes and fits the selectors of one run."""

    request: Request
    is_imaging: bool
    has_bars: bool

    def selector(self, statistic: str) -> Selector:
        request = self.request
        is_scaled = self.is_imaging or request.normalize not in (None, "none")
        # Amounts that were divided by their sum are small, and could pass for logs.
        log: bool | str = True if is_scaled else "auto"
        if request.table.values is not None:
            log = request.table.values == "linear"
        return request.testing.selector(
            statistic,
            missing=request.table.missing,
            verbose=int(self.has_bars),
            target_type=request.roles.kind,
            center=request.normalize is None,
            log=log,
        )

    def check(self, statistic: str, cohort: Cohort) -> None:
        """Let the selector refuse the design before the reading, on a mock column."""
        column = np.arange(len(cohort.y))[:, None] + 0.5
        # The rows that it would cut are told of later, when their places are known.
        with silenced():
            self._ranking(statistic).fit(column, cohort.y, **cohort.metadata)

    def is_small(self, statistic: str, data: Measurements) -> bool:
        """Tell whether the test could not select a perfect marker by itself."""
        with silenced():
            trial = self._ranking(statistic)
            return trial.fit(data.X, data.cohort.y, **data.fit_params)._is_small

    def select(self, choice: Choice, data: Measurements) -> Analysis:
        with holding_warnings() as held:
            selector = fit(self.selector(choice.statistic), data)
        if choice.may_yield and selector._is_small and not selector.get_support().any():
            why = (
                f"the samples are too few for {selector._describe().name}, which "
                "selected nothing"
            )
            try:
                return self.select(Choice(FOR_SMALL_STUDIES, why), data)
            except ValueError as error:
                held.append(f"The moderated test could not run either. {error}")
        for text in held:
            warn(text)
        analysis = replace(tabulate(selector, data), why=choice.why)
        if choice.may_yield and selector._is_small and analysis.n_markers:
            analysis.advice = (
                "The study is small for a rank test, which may miss many markers. Try "
                f"{setting('statistic', FOR_SMALL_STUDIES)}."
            )
        return analysis

    def _ranking(self, statistic: str) -> Selector:
        selector = self.selector(statistic)
        return selector.set_params(**selector._params_to_rank_only())


def fit(selector: Selector, data: Measurements) -> Selector:
    if data.cohort.row_names is not None:
        selector._name_rows(data.cohort.row_names.tolist())
    return selector.fit(data.X, data.cohort.y, **data.fit_params)


def tabulate(selector: Selector, data: Measurements) -> Analysis:
    cohort, is_ct = data.cohort, data.values == "ct"
    values = "log2" if is_ct else data.values or "linear"  # X then holds -Ct
    table = marker_table(selector, data.X, cohort.y, values=values, **cohort.metadata)
    if is_ct:
        table |= {k: -own for k, own in table.items() if k.startswith("median_")}
    return Analysis(data, selector, table)
