import pickle
from collections import Counter
from itertools import combinations
from math import comb, log

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skstablefs import jump_distribution


@pytest.mark.parametrize(("n0", "n1"), [(1, 1), (1, 5), (4, 4), (3, 8), (7, 6)])
def test_matches_enumeration(n0, n1):
    n = n0 + n1
    counts = Counter(
        naive.jumps([i in ones for i in range(n)])
        for ones in combinations(range(n), n1)
    )
    x = np.arange(-1, n + 2)
    masses = np.array([counts[jumps] for jumps in x]) / comb(n, n1)
    law = jump_distribution(n0, n1)
    assert law.support() == (min(counts), max(counts))
    assert_allclose(law.pmf(x), masses, atol=1e-14)
    assert_allclose(law.cdf(x + 0.5), masses.cumsum(), atol=1e-14)
    assert_allclose(law.sf(x), 1 - masses.cumsum(), atol=1e-14)
    assert_allclose(law.var(), masses @ (x - masses @ x) ** 2, atol=1e-12)
    assert_array_equal(law.ppf(masses.cumsum() - masses / 2)[masses > 0], x[masses > 0])
    assert set(law.rvs(100, random_state=0)) <= set(counts)


@pytest.mark.parametrize(("n0", "n1"), [(20, 20), (2336, 2336), (4000, 672)])
def test_lemma_1(n0, n1):
    x = np.arange(1, n0 + n1)
    masses = jump_distribution(n0, n1).pmf(x)
    assert masses @ x == pytest.approx(2 * n0 * n1 / (n0 + n1), rel=1e-11)
    if n0 == n1:
        assert_allclose(masses, masses[::-1], rtol=1e-9, atol=1e-300)
        assert masses @ (x - n0) ** 2 == pytest.approx(n0 * (n0 - 1) / (2 * n0 - 1))


@pytest.mark.parametrize("jumps", [1, 500, 2200])
def test_far_tail_matches_exact_integers(jumps):
    n0, n1 = 2500, 2172
    ways = sum(
        comb(n0 - 1, x // 2) * comb(n1 - 1, (x - 1) // 2)
        + comb(n1 - 1, x // 2) * comb(n0 - 1, (x - 1) // 2)
        for x in range(1, jumps + 1)
    )
    expected = log(ways) - log(comb(n0 + n1, n0))
    assert jump_distribution(n0, n1).logcdf(jumps) == pytest.approx(expected, abs=1e-9)


def test_quantiles_reach_the_far_tails():
    law = jump_distribution(2000, 2672)
    assert law.sf(law.isf(1e-30)) <= 1e-30 < law.sf(law.isf(1e-30) - 1)
    assert law.cdf(law.ppf(1e-30) - 1) < 1e-30 <= law.cdf(law.ppf(1e-30))


def test_pickles():
    assert pickle.loads(pickle.dumps(jump_distribution(3, 3))).pmf(3) == pytest.approx(
        0.4
    )


@pytest.mark.parametrize("size", [0, -1, 2.5, "3", True])
def test_bad_sizes(size):
    with pytest.raises(ValueError, match="n1 must be a whole number"):
        jump_distribution(3, size)
