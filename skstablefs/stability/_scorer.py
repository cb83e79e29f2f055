"""Stability as a scorer, for ``cross_val_score`` and ``GridSearchCV``."""

from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.frozen import FrozenEstimator
from sklearn.utils.metadata_routing import MetadataRequest

from .._engine.seeds import check_rng
from .._pipelines.steps import (
    check_refittable,
    clone_to_selector,
    find_selector,
    is_our_selector,
    steps_to_selector,
)
from .._utils.containers import MatrixLike
from .._utils.labels import encode_labels, number_units
from .._utils.rules import is_whole, require, warn
from ._fitted import read_selection
from ._report import check_top_size
from ._rows import fold_labels, take_rows

_SHUFFLES = 10


def stability_scorer(
    s: int | None = None,
    *,
    adjusted: bool = True,
    random_state: int | np.random.RandomState | None = 0,
) -> "_StabilityScorer":
    """Return a scorer of how well held-out rows repeat a fitted selection.

    It refits the selector, and the steps before it, on the held-out rows, and counts
    the features in both fits' top ``s`` by score. It draws no permutations.

    Parameters
    ----------
    s : int, default=None
        The size of the two sets. ``None`` takes the number that the fitted selector
        kept. A selector with no ranking needs ``None``, and its masks are compared.
    adjusted : bool, default=True
        Correct for chance, c: the mean overlap of ten refits with shuffled labels.
        The score is (overlap − c) / (s − c), so 6 shared features of 10 score 0.5 if
        chance gives 2. Noise scores about 0. With ``s=None``, keeping everything or
        nothing scores 0. If false, the score is overlap / s.
    random_state : int, RandomState or None, default=0
        Seeds the shuffles and the order of equal scores.

    Returns
    -------
    scorer : callable
        ``scorer(estimator, X, y)``; it can be pickled. With metadata routing,
        ``scorer.set_score_request(groups=True)``, or an alias, gets it the replicates.
        It takes no ``sample_weight``.

    See Also
    --------
    cross_val_stability : A fuller report, from fits on disjoint folds.

    References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from sklearn.model_selection import StratifiedKFold, cross_val_score
    >>> from skstablefs import SubsampledXiSelector, stability_scorer
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> selector = SubsampledXiSelector(random_state=0)
    >>> scorer = stability_scorer(10, adjusted=False)
    >>> cross_val_score(selector, X, y, cv=StratifiedKFold(3), scoring=scorer)
    array([0.9, 0.9, 0.9])
    """
    require(
        s is None or is_whole(s, 1),
        "s",
        s,
        "an int from 1 to the number of features, or None",
        "Pass None to use the selected features.",
    )
    require(
        isinstance(adjusted, bool | np.bool_),
        "adjusted",
        adjusted,
        "True or False",
        "True corrects for chance.",
    )
    check_rng(random_state)
    return _StabilityScorer(s, adjusted, random_state)


class _StabilityScorer:
    """An object, because scikit-learn routes no metadata to a plain function."""

    def __init__(
        self,
        s: int | None,
        adjusted: bool,
        random_state: int | np.random.RandomState | None,
    ) -> None:
        self.s = s
        self.adjusted = adjusted
        self.random_state = random_state
        self.groups_request: bool | str | None = None

    def __call__(
        self,
        estimator: BaseEstimator,
        X: MatrixLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
    ) -> float:
        if not isinstance(estimator, FrozenEstimator):
            estimator = getattr(estimator, "best_estimator_", estimator)
        check_refittable(estimator)
        rng = check_rng(self.random_state)
        fitted = read_selection(estimator, X, rng)
        if self.s is not None:
            check_top_size(
                self.s, len(fitted.support), ranks=fitted.ranking is not None
            )
        labels = fold_labels(y, "The held-out fold")
        s = int(self.s or fitted.support.sum())
        kept_all = self.s is None and s == fitted.n_candidates
        if s == 0 or (self.adjusted and (kept_all or s == len(fitted.support))):
            return 0.0

        units = np.arange(len(labels))
        if groups is not None:
            codes = encode_labels(groups, "groups", len(labels))[1]
            units = number_units(codes, labels)[0]
        refit = _refitter(estimator, X, None if groups is None else units)

        def overlap(y: ArrayLike) -> int:
            other = read_selection(refit(y), X, rng)
            fitted.columns.check_same(other.columns)
            return int(np.count_nonzero(fitted.top(s) & other.top(s)))

        observed = overlap(y)
        if not self.adjusted:
            return observed / s
        # Each unit takes the label of another unit's first row.
        first_rows = np.unique(units, return_index=True)[1]
        shuffles = (rng.permutation(first_rows)[units] for _ in range(_SHUFFLES))
        chance = np.mean([overlap(take_rows(y, rows)) for rows in shuffles])
        return 0.0 if chance == s else float((observed - chance) / (s - chance))

    def set_score_request(self, *, groups: bool | str | None) -> Self:
        """Ask for ``groups`` (True), for an alias (a name), or for none (False)."""
        if not get_config()["enable_metadata_routing"]:
            raise RuntimeError(
                "set_score_request needs metadata routing. Enable it with "
                "sklearn.set_config(enable_metadata_routing=True)."
            )
        _request(groups)
        self.groups_request = groups
        return self

    def get_metadata_routing(self) -> MetadataRequest:
        return _request(self.groups_request)

    def _accept_sample_weight(self) -> bool:
        # A search with sample_weight asks this of every scorer in a dict, unchecked.
        return False

    def __reduce__(self) -> tuple[object, ...]:
        # Pickles name the public function, so that this class is free to move.
        return stability_scorer, (), vars(self)

    def __repr__(self) -> str:
        return (
            f"stability_scorer(s={self.s}, adjusted={self.adjusted}, "
            f"random_state={self.random_state})"
        )


def _request(groups: bool | str | None) -> MetadataRequest:
    request = MetadataRequest(owner="stability_scorer")
    request.score.add_request(param="groups", alias=groups)
    return request


def _refitter(
    fitted: BaseEstimator, X: MatrixLike, units: np.ndarray | None
) -> Callable[[ArrayLike], BaseEstimator]:
    """Return a function of labels that refits the steps up to the selector on X."""
    selector, prefix, _ = steps_to_selector(fitted)[-1]
    up_to_selector, params = clone_to_selector(fitted), {}
    own = find_selector(up_to_selector)
    if is_our_selector(selector):
        own.set_params(n_permutations=0, verbose=0)
    if is_our_selector(selector) and selector.unit_indices_ is not None:
        if units is None:
            warn(
                "The selector was fitted with groups, but the scorer got none, so it "
                "ranks rows. Enable metadata routing, and call "
                "set_score_request(groups=True) on the scorer."
            )
        elif prefix and get_config()["enable_metadata_routing"]:
            own.set_fit_request(groups="stability_units")
            params = {"stability_units": units}
        else:
            params = {f"{prefix}groups": units}
    return lambda y: clone_to_selector(up_to_selector).fit(X, y, **params)
