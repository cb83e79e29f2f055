"""The random numbers, against R. The reference file names R's calls."""

import json

import naive
import numpy as np
import pytest
from helpers import ROOT, fit, make_data
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare

from skstablefs._engine.kernels import get_kernels, unsigned_dtype
from skstablefs._engine.mrg32k3a import Stream
from skstablefs._engine.splitmix import word_at

SEED = (12345,) * 6
CASES = json.loads((ROOT / "tests/r_reference.json").read_text())["mrg32k3a"]["cases"]


def shuffle(states, n, size):
    items = np.arange(n, dtype=unsigned_dtype(n))
    return get_kernels().shuffle(states, items, np.full(size, n), False)


def test_splitmix_matches_its_published_first_word():
    words = word_at(np.uint64(0), np.arange(1, 4, dtype=np.uint64))
    assert words.tolist() == [naive.splitmix(0, place) for place in (1, 2, 3)]
    assert words[0] == 0xE220A8397B1DCDAF


@pytest.mark.parametrize("case", CASES)
def test_states_and_draws_match_r(case):
    stream, substream = Stream(SEED, case["stream"]), case["substream"]
    start = max(substream - 5, 0)
    state = stream.substreams(start, substream + 1)[:, -1]
    assert state.tolist() == case["state"]
    draws = Stream(tuple(state), 0).uniforms(5)
    assert_allclose(draws, case["first_draws"], rtol=1e-15)
    # So the twin, which the shuffles are compared with, is R's generator too.
    twin = naive.uniforms(SEED, case["stream"], substream)
    assert [next(twin) for _ in draws] == draws.tolist()


@pytest.mark.parametrize(("n", "size"), [(2, 2), (7, 7), (3000, 3000), (70_000, 40)])
def test_shuffles_match_twin(n, size):
    states = Stream(SEED, 2).substreams(3, 134)
    drawn = shuffle(states, n, size)
    for lane in (0, 127, 130):
        expected = naive.shuffle(naive.uniforms(SEED, 2, 3 + lane), n, size)
        assert drawn[:, lane].tolist() == expected


def test_all_orders_are_equally_likely():
    states = Stream(SEED, 0).substreams(0, 24_000)
    orders = shuffle(states, 4, 4)
    counts = np.unique(orders, axis=1, return_counts=True)[1]
    assert len(counts) == 24
    assert chisquare(counts).pvalue > 0.001


def test_more_subsamples_extend_fewer(selector):
    X, y = make_data()
    few, many = (
        fit(selector, X, y, n_subsamples=count, n_permutations=0).subsample_indices_
        for count in (7, 300)
    )
    assert_array_equal(few, many[:7])
    draws = naive.uniforms(naive.seed_words(0), naive.SUBSAMPLES, 299)
    assert many[299].tolist() == naive.shuffle(draws, 60, 12)
