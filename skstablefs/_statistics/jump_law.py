"""The exact law of the number of label changes in a random binary sequence."""

from typing import Any

import numpy as np
from scipy.special import gammaln, logsumexp
from scipy.stats import rv_discrete

from .._utils.rules import is_whole, require


def jump_distribution(n0: int, n1: int) -> Any:
    """Return the law of τ, the number of label changes in a random order.

    All orders of ``n0`` zeros and ``n1`` ones are equally likely (Corollary 1 of
    von Schroeder, 2020). With n = n0 + n1, Chatterjee's ξ is 1 − nτ / (2·n0·n1), so
    ``cdf(τ)`` is its p-value.

    Parameters
    ----------
    n0, n1 : int
        The sizes of the two classes, each at least 1.

    Returns
    -------
    law : frozen ``scipy.stats.rv_discrete``
        With ``pmf``, ``cdf``, ``sf``, their logarithms, ``ppf``, ``rvs``, ``mean`` and
        the other usual methods. The logarithms stay accurate far into both tails.

    See Also
    --------
    SubsampledXiSelector : With ``subsample_size=None``, takes p-values from this law.

    References
    ----------
    J. von Schroeder, "Stable feature selection with applications to MALDI imaging
    mass spectrometry data", 2020, arXiv:2006.15077.

    Examples
    --------
    >>> from skstablefs import jump_distribution
    >>> law = jump_distribution(3, 3)
    >>> law.pmf([1, 2, 3, 4, 5]).round(3)
    array([0.1, 0.2, 0.4, 0.2, 0.1])
    >>> print(law.mean())
    3.0
    """
    for name, size in (("n0", n0), ("n1", n1)):
        rule, remedy = "a whole number of at least 1", "Pass the size of each class."
        require(is_whole(size, 1), name, size, rule, remedy)
    return _JumpLaw(name="jumps", a=1)(int(n0), int(n1))


class _JumpLaw(rv_discrete):
    """SciPy's hooks. Only ``jump_distribution`` calls it, so the sizes are scalars."""

    def _get_support(self, n0: np.ndarray, n1: np.ndarray) -> tuple:
        return 1, 2 * np.minimum(n0, n1) - (n0 == n1)

    def _logpmf(self, x: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        return _log_masses(n0, n1)[_index(x)]

    def _logcdf(self, x: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        return np.minimum(np.logaddexp.accumulate(_log_masses(n0, n1)), 0)[_index(x)]

    def _logsf(self, x: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        from_top = np.logaddexp.accumulate(_log_masses(n0, n1)[::-1])[::-1]
        return np.minimum(from_top, 0)[_index(x) + 1]

    def _pmf(self, x: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        return np.exp(self._logpmf(x, n0, n1))

    def _cdf(self, x: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        return np.exp(self._logcdf(x, n0, n1))

    def _sf(self, x: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        return np.exp(self._logsf(x, n0, n1))

    def _ppf(self, q: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        jumps = np.arange(1, np.max(self._get_support(n0, n1)[1]))
        return 1 + np.searchsorted(self._cdf(jumps, n0, n1), q)

    def _isf(self, q: np.ndarray, n0: np.ndarray, n1: np.ndarray) -> np.ndarray:
        jumps = np.arange(1, np.max(self._get_support(n0, n1)[1]))
        return 1 + np.searchsorted(-self._sf(jumps, n0, n1), -q)

    def _stats(self, n0: np.ndarray, n1: np.ndarray) -> tuple:
        mean = 2.0 * n0 * n1 / (n0 + n1)
        return mean, mean * (mean - 1) / (n0 + n1 - 1), None, None


def _index(x: np.ndarray) -> np.ndarray:
    return np.floor(x).astype(np.intp)


def _log_masses(sizes0: np.ndarray, sizes1: np.ndarray) -> np.ndarray:
    """Return log P(τ = x) for x from 0 to past the end of the support."""
    n0, n1 = int(np.ravel(sizes0)[0]), int(np.ravel(sizes1)[0])
    runs = np.arange(1, min(n0, n1) + 1)
    ways = _log_choose(n0 - 1, runs - 1) + _log_choose(n1 - 1, runs - 1)
    masses = np.full(2 * len(runs) + 2, -np.inf)
    masses[2 * runs - 1] = ways + np.log(2)
    with np.errstate(divide="ignore"):  # equal classes cannot alternate and end alike
        masses[2 * runs] = ways + np.log((n0 + n1 - 2 * runs) / runs)
    return masses - logsumexp(masses)


def _log_choose(n: int, k: np.ndarray) -> np.ndarray:
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
