"""The statistics as score functions, for ``SelectKBest`` and ``SelectFdr``."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._design.inputs import check_sample
from ._design.sample import RawDesign
from ._engine.seeds import draw_seed
from ._inference.permutation.rank_tests import AucTest, OmnibusTest, RankTest, XiTest
from ._inference.permutation.screening import screen
from ._pvalues.settings import Settings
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
        ``SubsampledXiSelector`` but ``min_features``, ``max_features`` and
        ``target_type``, with the same defaults. P-values are then resolved far enough
        for ``SelectFdr`` at any rate from 0.001 up. For ``SelectFwe`` or a table, pass
        ``min_pvalue``. scikit-learn's own selectors refuse NaN, so
        ``missing="lowest"`` serves only in a direct call.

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
    return _score(XiTest(), None, X, y, **options)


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
    return _score(AucTest(), None, X, y, **options)


def omnibus_classif(
    X: MatrixLike, y: ArrayLike, **options: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Score each feature by the omnibus test of any difference between classes.

    Parameters
    ----------
    X, y
        As for ``OmnibusSelector.fit``, with classes.
    **options
        As for ``xi_classif``, without ``subsample_size`` and ``n_subsamples``.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    See Also
    --------
    OmnibusSelector : The selector, with the assumptions and references.
    omnibus_regression : The same for a numeric target.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from skstablefs import omnibus_classif
    >>> scores, pvalues = omnibus_classif(*load_iris(return_X_y=True), random_state=0)
    >>> pvalues < 0.001
    array([ True,  True,  True,  True])
    """
    return _score(OmnibusTest(), None, X, y, **options)


def xi_regression(
    X: MatrixLike, y: ArrayLike, **options: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Score each feature by subsampled ξ against a numeric target, and test it.

    Parameters
    ----------
    X, y
        As for ``SubsampledXiSelector.fit``. y is numeric, even if it is whole.
    **options
        As for ``xi_classif``.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    See Also
    --------
    SubsampledXiSelector : The selector, with the assumptions and references.
    omnibus_regression : More power for trends and simple curves.

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> from skstablefs import xi_regression
    >>> X, y = load_diabetes(return_X_y=True)
    >>> scores, pvalues = xi_regression(X, y, random_state=0)
    >>> (pvalues < 1e-4).nonzero()[0]
    array([2, 3, 6, 7, 8, 9])
    """
    return _score(XiTest(), "continuous", X, y, **options)


def omnibus_regression(
    X: MatrixLike, y: ArrayLike, **options: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Score each feature by the omnibus test against a numeric target.

    Parameters
    ----------
    X, y
        As for ``OmnibusSelector.fit``. y is numeric, even if it is whole.
    **options
        As for ``omnibus_classif``.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    See Also
    --------
    OmnibusSelector : The selector, with the assumptions and references.
    xi_regression : More power for curves of many waves.

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> from skstablefs import omnibus_regression
    >>> X, y = load_diabetes(return_X_y=True)
    >>> scores, pvalues = omnibus_regression(X, y, random_state=0)
    >>> (scores > 50).nonzero()[0]
    array([2, 3, 6, 7, 8, 9])
    """
    return _score(OmnibusTest(), "continuous", X, y, **options)


def _score(
    test: RankTest,
    target_type: str | None,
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
    defaults: dict[str, Any] = {}
    if not test.takes_subsamples:
        names = [name for name in names if "subsample" not in name]
        defaults["subsample_size"] = None
    if unknown := sorted(options.keys() - set(names)):
        function = f"{test.name}_regression" if target_type else f"{test.name}_classif"
        raise TypeError(
            f"{function} has no option {unknown[0]!r}. "
            f"Choose from groups, strata, coords, random_state, {', '.join(names)}."
        )
    settings = Settings(**defaults | options)
    sample = check_sample(
        X,
        RawDesign(y, groups, strata, coords),
        allow_nan=settings.allows_nan,
        target_type=target_type,
    )
    found = screen(test, settings, sample, draw_seed(random_state))
    return found.scores, found.pvalues
