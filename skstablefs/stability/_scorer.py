"""Stability as a scorer, for ``cross_val_score`` and ``GridSearchCV``."""

from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.frozen import FrozenEstimator
from sklearn.utils.metadata_routing import UNCHANGED, MetadataRequest

from .._design.sample import RawDesign
from .._engine.seeds import check_rng
from .._pipelines.steps import (
    check_refittable,
)
from .._utils.containers import MatrixLike
from .._utils.rules import is_whole, require
from ._fitted import read_selection
from ._held_out import HeldOut
from ._report import check_top_size

_SHUFFLES = 10

Request: TypeAlias = bool | str | None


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
        ``scorer(estimator, X, y, groups=None, strata=None, coords=None,
        covariates=None)``; it can be pickled. Its shuffles keep replicates
        together, and stay within strata. With metadata routing, ask for each, as in
        ``set_score_request(groups=True)``, or give aliases. It takes no
        ``sample_weight``.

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
        # Pickles are restored on top of these, so older ones may lack some.
        self.groups_request: Request = None
        self.strata_request: Request = None
        self.coords_request: Request = False  # as for the selectors
        # A pipeline of an older release may route these to a step of its own.
        self.covariates_request: Request = False

    def __call__(
        self,
        estimator: BaseEstimator,
        X: MatrixLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        strata: ArrayLike | None = None,
        coords: ArrayLike | None = None,
        covariates: MatrixLike | None = None,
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
        held_out = HeldOut(
            estimator, X, RawDesign(y, groups, strata, coords, covariates)
        )
        s = int(self.s or fitted.support.sum())
        kept_all = self.s is None and s == fitted.n_candidates
        if s == 0 or (self.adjusted and (kept_all or s == len(fitted.support))):
            return 0.0

        held_out.warn_of_lost_metadata()

        def overlap(refitted: BaseEstimator) -> int:
            other = read_selection(refitted, X, rng)
            fitted.columns.check_same(other.columns)
            return int(np.count_nonzero(fitted.top(s) & other.top(s)))

        observed = overlap(held_out.refit())
        if not self.adjusted:
            return observed / s
        shuffles = (held_out.refit_shuffled(rng) for _ in range(_SHUFFLES))
        chance = np.mean([overlap(refitted) for refitted in shuffles])
        return 0.0 if chance == s else float((observed - chance) / (s - chance))

    def set_score_request(
        self,
        *,
        groups: Request = UNCHANGED,
        strata: Request = UNCHANGED,
        coords: Request = UNCHANGED,
        covariates: Request = UNCHANGED,
    ) -> Self:
        """Ask for each by its own name (True), by an alias (a name) or not (False)."""
        if not get_config()["enable_metadata_routing"]:
            raise RuntimeError(
                "set_score_request needs metadata routing. Enable it with "
                "sklearn.set_config(enable_metadata_routing=True)."
            )
        passed = {
            "groups": groups,
            "strata": strata,
            "coords": coords,
            "covariates": covariates,
        }
        changed = {name: x for name, x in passed.items() if x is not UNCHANGED}
        _requests(**changed)  # refuses a bad alias
        for name, alias in changed.items():
            setattr(self, f"{name}_request", alias)
        return self

    def get_metadata_routing(self) -> MetadataRequest:
        return _requests(
            groups=self.groups_request,
            strata=self.strata_request,
            coords=self.coords_request,
            covariates=self.covariates_request,
        )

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


def _requests(**aliases: Request) -> MetadataRequest:
    requests = MetadataRequest(owner="stability_scorer")
    for name, alias in aliases.items():
        requests.score.add_request(param=name, alias=alias)
    return requests
