"""Fit a selector anew on held-out rows, with their own labels or shuffled ones."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import BaseEstimator

from .._design.inputs import check_coords
from .._design.strata import home_strata
from .._pipelines.steps import clone_to_selector, is_our_selector, steps_to_selector
from .._utils.containers import MatrixLike
from .._utils.labels import encode_labels, number_units
from .._utils.rules import warn
from ._folds import count_comparable, fold_labels, take_rows

_WHICH = "The held-out fold"
_WITHOUT = {
    "groups": "ranks rows",
    "strata": "compares rows across strata",
    "coords": "cuts large units to a scatter of their rows",
}


class HeldOut:
    """Checked rows, and an unfitted copy of the steps up to the selector."""

    def __init__(
        self,
        fitted: BaseEstimator,
        X: MatrixLike,
        y: ArrayLike,
        groups: ArrayLike | None,
        strata: ArrayLike | None,
        coords: ArrayLike | None,
    ) -> None:
        self.X, self.y = X, y
        self.metadata = {"groups": groups, "strata": strata, "coords": coords}
        labels = fold_labels(y, _WHICH)
        n = len(labels)
        self.units, self.strata = np.arange(n), np.zeros(n, np.intp)
        if groups is not None:
            self.units = number_units(encode_labels(groups, "groups", n)[1], labels)[0]
        if strata is not None:
            codes = encode_labels(strata, "strata", n)[1]
            count_comparable(labels, codes, _WHICH)
            self.strata = home_strata(self.units, codes)[self.units]
        if coords is not None:
            check_coords(coords, n)
        self.used = _metadata_used_by(steps_to_selector(fitted)[-1].estimator)
        self.unfitted = clone_to_selector(fitted)

    def warn_of_lost_metadata(self) -> None:
        for name in self.used:
            if self.metadata[name] is None:
                warn(
                    f"The selector was fitted with {name}, but the scorer got none, so "
                    f"it {_WITHOUT[name]}. Enable metadata routing, and call "
                    f"set_score_request({name}=True) on the scorer."
                )

    def refit(self) -> BaseEstimator:
        return self._fit(self.y, self.metadata)

    def refit_shuffled(self, rng: np.random.RandomState) -> BaseEstimator:
        """Give each unit the label of another unit of its stratum."""
        first_rows = np.unique(self.units, return_index=True)[1]
        shuffled = rng.permutation(first_rows)
        donors = np.empty_like(first_rows)
        donors[self._by_stratum(first_rows)] = shuffled[self._by_stratum(shuffled)]
        # A group's two units stay apart, even if they now have the same class.
        groups = None if self.metadata["groups"] is None else self.units
        y = take_rows(self.y, donors[self.units])
        return self._fit(y, self.metadata | {"groups": groups})

    def _by_stratum(self, rows: np.ndarray) -> np.ndarray:
        return np.argsort(self.strata[rows], kind="stable")

    def _fit(
        self, y: ArrayLike, metadata: dict[str, ArrayLike | None]
    ) -> BaseEstimator:
        estimator = clone_to_selector(self.unfitted)
        selector, prefix, _ = steps_to_selector(estimator)[-1]
        if is_our_selector(selector):
            selector.set_params(n_permutations=0, min_pvalue=None, verbose=0)
        names = [name for name in self.used if metadata[name] is not None]
        if names and prefix and get_config()["enable_metadata_routing"]:
            prefix = "stability_"  # an alias that no other step asks for
            selector.set_fit_request(**{name: prefix + name for name in names})
        params = {prefix + name: metadata[name] for name in names}
        return estimator.fit(self.X, y, **params)


def _metadata_used_by(selector: BaseEstimator) -> list[str]:
    if not is_our_selector(selector):
        return []
    # Older pickles lack the last two attributes.
    is_used = {
        "groups": selector.unit_indices_ is not None,
        "strata": getattr(selector, "n_strata_", None) is not None,
        "coords": getattr(selector, "_used_coords", False),
    }
    return [name for name in is_used if is_used[name]]
