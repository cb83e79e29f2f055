"""The two statistics as score functions, for ``SelectKBest`` and ``SelectFdr``."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._engine.seeds import draw_seed
from ._inference.inputs import check_sample
from ._inference.screening import Kind, screen
from ._inference.settings import Settings
from ._utils.containers import MatrixLike


def xi_classif(
    X: MatrixLike, y: ArrayLike, **options: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Score each feature by subsampled ξ, and test it.

    Parameters
    ----------
    X, y
        As for ``SubsampledXiSelector.fit``.
    **options
        ``groups``, ``strata``, ``coords``, and any parameter of
        ``SubsampledXiSelector`` but ``min_features`` and ``max_features``, with the
        same defaults. P-values are then resolved far enough for ``SelectFdr`` at any
        level from 0.001 up. For ``SelectFwe`` or a table, pass ``min_pvalue``.
        scikit-learn's own selectors refuse NaN, so ``missing="lowest"`` serves only
        in a direct call.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    See Also
    --------
    SubsampledXiSelector : The selector, with the assumptions in full.
    auc_classif : The same for the AUC.

    References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.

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


def auc_classif(
    X: MatrixLike, y: ArrayLike, **options: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Score each feature by subsampled two-sided AUC, and test it.

    Parameters
    ----------
    X, y
        As for ``SubsampledAUCSelector.fit``.
    **options
        As for ``xi_classif``.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    See Also
    --------
    SubsampledAUCSelector : The selector, with the assumptions in full.
    xi_classif : The same for Chatterjee's ξ.

    References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from skstablefs import auc_classif
    >>> scores, pvalues = auc_classif(*load_iris(return_X_y=True), random_state=0)
    >>> pvalues < 0.001
    array([ True,  True,  True,  True])
    """
    return _score("auc", X, y, **options)


def _score(
    kind: Kind,
    X: MatrixLike,
    y: ArrayLike,
    /,
    groups: ArrayLike | None = None,
    strata: ArrayLike | None = None,
    coords: ArrayLike | None = None,
    random_state: int | np.random.RandomState | None = None,
    **options: Any,
) -> tuple[np.ndarray, np.ndarray]:
    names = [field.name for field in fields(Settings)]
    if unknown := sorted(options.keys() - set(names)):
        raise TypeError(
            f"{kind}_classif has no option {unknown[0]!r}. "
            f"Choose from groups, strata, coords, random_state, {', '.join(names)}."
        )
    settings = Settings(**options)
    sample = check_sample(X, y, groups, strata, coords, allow_nan=settings.allows_nan)
    found = screen(kind, sample, settings, draw_seed(random_state))
    return found.scores, found.pvalues
