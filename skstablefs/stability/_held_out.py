"""Fit a selector anew on held-out rows, with their own labels or shuffled ones."""

from dataclasses import replace

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator

from .._design.sample import RawDesign
from .._design.strata import home_strata
from .._pipelines.steps import (
    clone_to_selector,
    find_selector,
    is_our_selector,
    steps_to_selector,
)
from .._utils.containers import MatrixLike
from .._utils.labels import number_units
from .._utils.rules import warn
from ._folds import count_comparable, fold_target, take_rows

_WHICH = "The held-out fold"
_WITHOUT = {
    "groups": "ranks rows",
    "strata": "compares rows across strata",
    "coords": "cuts large units to a scatter of their rows",
    "covariates": "ranks features without adjusting for them",
}


class HeldOut:
    """Checked rows, and an unfitted copy of the steps up to the selector."""

    def __init__(self, fitted: BaseEstimator, X: MatrixLike, raw: RawDesign) -> None:
        self.X, self.raw = X, raw
        target = fold_target(raw.y, _WHICH)
        design, n = raw.check(target), len(target.codes)
        self.units, self.strata = np.arange(n), np.zeros(n, np.intp)
        if design.groups is not None:
            self.units = number_units(design.groups.codes, target.codes)[0]
        if design.strata is not None:
            count_comparable(target.codes, design.strata.codes, _WHICH)
            self.strata = home_strata(self.units, design.strata.codes)[self.units]
        selector = find_selector(fitted)
        self.used = selector._fitted_with() if is_our_selector(selector) else []
        self.unfitted = clone_to_selector(fitted)

    def warn_of_lost_metadata(self) -> None:
        for name in self.used:
            if name not in self.raw.metadata:
                warn(
                    f"The selector was fitted with {name}, but the scorer got none, so "
                    f"it {_WITHOUT[name]}. Enable metadata routing, and call "
                    f"set_score_request({name}=True) on the scorer."
                )

    def refit(self) -> BaseEstimator:
        return self._fit(self.raw)

    def refit_shuffled(self, rng: np.random.RandomState) -> BaseEstimator:
        """Give each unit the label of another unit of its stratum."""
        first_rows = np.unique(self.units, return_index=True)[1]
        shuffled = rng.permutation(first_rows)
        donors = np.empty_like(first_rows)
        donors[self._by_stratum(first_rows)] = shuffled[self._by_stratum(shuffled)]
        # A group's two units stay apart, even if they now have the same class.
        groups = None if self.raw.groups is None else self.units
        rows, covariates = donors[self.units], self.raw.covariates
        # Covariates stay with their label, which they might else equal in a small fold.
        if covariates is not None:
            covariates = take_rows(covariates, rows)
        y = take_rows(self.raw.y, rows)
        return self._fit(replace(self.raw, y=y, groups=groups, covariates=covariates))

    def _by_stratum(self, rows: np.ndarray) -> np.ndarray:
        return np.argsort(self.strata[rows], kind="stable")

    def _fit(self, raw: RawDesign) -> BaseEstimator:
        estimator = clone_to_selector(self.unfitted)
        selector, prefix, _ = steps_to_selector(estimator)[-1]
        if is_our_selector(selector):
            selector.set_params(**selector._params_to_rank_only())
        names = [name for name in self.used if name in raw.metadata]
        if names and prefix and get_config()["enable_metadata_routing"]:
            prefix = "stability_"  # an alias that no other step asks for
            selector.set_fit_request(**{name: prefix + name for name in names})
        params = {prefix + name: raw.metadata[name] for name in names}
        return estimator.fit(self.X, raw.y, **params)
