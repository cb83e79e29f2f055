"""From the files to the tested features: read, scale and select."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sklearn.base import clone

from .._inference.settings import Settings
from .._selectors import SubsampledAUCSelector, SubsampledSelector, SubsampledXiSelector
from .._tables.hints import Hints, reading_with
from .._utils.messages import counted, listing
from .._utils.rules import warn
from .cohort import Cohort
from .effects import Effects
from .imaging import read_imaging
from .journal import Journal
from .measurements import Measurements
from .options import Options
from .peak_table import read_peak_table
from .scaling import scale

MIN_PVALUE = 1e-12
_SELECTORS = {"auc": SubsampledAUCSelector, "xi": SubsampledXiSelector}


@dataclass
class Analysis:
    data: Measurements
    selector: SubsampledSelector
    effects: Effects

    @cached_property
    def ranked(self) -> np.ndarray:
        """The tested columns, best first."""
        return np.argsort(self.selector.ranking_)[: np.sum(~self.selector.is_constant_)]

    @property
    def n_markers(self) -> int:
        return int(self.selector.get_support().sum())

    @property
    def higher_in(self) -> np.ndarray | None:
        """For the AUC of two classes, the one with the higher values in the test."""
        if (auc := getattr(self.selector, "auc_", np.empty(()))).ndim != 1:
            return None
        higher = self.selector.classes_[(auc > 0.5).astype(int)]
        return np.where(auc == 0.5, "", higher)


def check_settings(options: Options) -> None:
    Settings(
        alpha=options.alpha, n_jobs=options.jobs, n_permutations=options.permutations
    )


def analyse(options: Options, journal: Journal) -> Analysis:
    selector = _SELECTORS[options.statistic](
        subsample_size=options.subsample_size,
        n_subsamples=options.subsamples,
        alpha=options.alpha,
        n_permutations=options.permutations,
        random_state=options.seed,
        n_jobs=options.jobs,
        verbose=int(journal.has_bars),
        min_pvalue=MIN_PVALUE if options.permutations == "auto" else None,
        missing=options.missing,
    )

    def check(cohort: Cohort) -> None:
        """Let the selector refuse the design now, on one made-up column."""
        trial = clone(selector).set_params(n_permutations=0, min_pvalue=None, verbose=0)
        trial.fit(np.arange(len(cohort.classes.codes))[:, None], *cohort.fit_arguments)
        cohort.warn_of_gaps()

    with reading_with(Hints(options.encoding, options.decimal, options.worksheet)):
        if options.is_imaging:
            data = read_imaging(options, journal, check)
        else:
            data = read_peak_table(options, check)
    scale(data, options)
    if not isinstance(data.X, np.ndarray):
        data.X = data.X.tocsc()
    journal.step(f"Testing {counted(data.X.shape[1], data.feature_noun)}")
    selector.fit(data.X, *data.cohort.fit_arguments)
    _warn_of_decoys(data, selector.get_support())
    return Analysis(data, selector, Effects.of(data.X, data.cohort))


def _warn_of_decoys(data: Measurements, is_selected: np.ndarray) -> None:
    if data.is_decoy is not None and (found := data.is_decoy & is_selected).any():
        names = map(data.name, np.flatnonzero(found).tolist())
        warn(
            "These markers are decoys or contaminants, by the table's own word: "
            f"{listing(names)}. Do not report them."
        )
