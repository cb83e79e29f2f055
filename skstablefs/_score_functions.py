"""The two statistics as score functions, for ``SelectKBest`` and ``SelectFdr``."""

from typing import Any

import numpy as np

from ._engine.seeds import draw_seed
from ._inference.inputs import check_sample
from ._inference.screening import Kind, screen
from ._inference.settings import Settings

_DEFAULTS: dict[str, Any] = {
    "subsample_size": "auto",
    "n_subsamples": 1000,
    "n_permutations": 10_000,
    "alpha": 0.05,
    "fdr_method": "by",
    "n_jobs": None,
    "verbose": 0,
}


def xi_classif(X: Any, y: Any, **options: Any) -> tuple[np.ndarray, np.ndarray]:
    """Score each feature by subsampled ξ, and test it.

    Parameters
    ----------
    X, y
        As for ``SubsampledXiSelector.fit``.
    **options
        ``groups``, and any parameter of ``SubsampledXiSelector`` but ``min_features``
        and ``max_features``. ``n_permutations`` defaults to 10,000, so no p-value is
        much below 1/10,001. ``SelectFdr`` on thousands of features needs more, or
        ``"auto"``, which draws enough for ``alpha`` and ``fdr_method``.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    Examples
    --------
    >>> from functools import partial
    >>> from sklearn.datasets import load_iris
    >>> from sklearn.feature_selection import SelectKBest
    >>> from skstablefs import xi_classif
    >>> best = SelectKBest(partial(xi_classif, random_state=0), k=2)
    >>> best.fit(*load_iris(return_X_y=True)).get_support(indices=True)
    array([2, 3])
    """
    return _score("xi", X, y, **options)


def auc_classif(X: Any, y: Any, **options: Any) -> tuple[np.ndarray, np.ndarray]:
    """Score each feature by subsampled two-sided AUC, and test it.

    Parameters
    ----------
    X, y
        As for ``SubsampledAUCSelector.fit``.
    **options
        As for ``xi_classif``. With the default of 10,000 permutations, no p-value is
        much below 1/10,001.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from skstablefs import auc_classif
    >>> scores, pvalues = auc_classif(*load_iris(return_X_y=True), random_state=0)
    >>> pvalues.round(4)
    array([0.0001, 0.0001, 0.0001, 0.0001])
    """
    return _score("auc", X, y, **options)


def _score(
    kind: Kind,
    X: Any,
    y: Any,
    /,
    groups: Any = None,
    random_state: Any = None,
    **options: Any,
) -> tuple[np.ndarray, np.ndarray]:
    if unknown := sorted(options.keys() - _DEFAULTS.keys()):
        raise TypeError(
            f"{kind}_classif has no option {unknown[0]!r}. "
            f"Choose from groups, random_state, {', '.join(_DEFAULTS)}."
        )
    settings = Settings(**_DEFAULTS | options)
    found = screen(kind, check_sample(X, y, groups), settings, draw_seed(random_state))
    return found.scores, found.pvalues
