"""Fits with ``strata``: batches, matched sets and pairs."""

from itertools import permutations, product

import naive
import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean_at_most, assert_same_fit, fit, make_data, margin
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector, xi_classif
from skstablefs._inference.permutation import comparisons

QUICK = {"n_subsamples": 40, "n_permutations": 300}
TWINS = {SubsampledXiSelector: naive.mean_xi, SubsampledAUCSelector: naive.auc_score}


def lay_out(*counts):
    """Labels and strata, from each stratum's rows of each class."""
    y = np.concatenate([np.repeat(range(len(each)), each) for each in counts])
    return y, np.repeat(range(len(counts)), [sum(each) for each in counts])


Y, BATCHES = lay_out((16, 4), (10, 10), (4, 16))


@pytest.fixture
def observed(monkeypatch):
    """The statistics that each fit tests. Unlike the AUC's score, they have floors."""
    seen, compute = [], comparisons.compute_pvalues

    def spy(null, statistics, *rest):
        seen.append(statistics)
        return compute(null, statistics, *rest)

    monkeypatch.setattr(comparisons, "compute_pvalues", spy)
    return seen


@pytest.mark.parametrize(
    "counts", [[(8, 2), (3, 7), (5, 5)], [(1, 1), (4, 1, 2), (2, 9), (1, 3, 3)]]
)
@pytest.mark.parametrize("m", [5, None])
def test_scores_match_twin(selector, counts, m, observed):
    y, strata = lay_out(*counts)
    X = make_data(len(y), 10, zeros=0.9 if m else 0)[0]
    X[:, 0] = np.random.default_rng(0).random(len(y))  # untied
    options = {"subsample_size": m, "n_subsamples": 25, "n_permutations": 1}
    fitted = fit(selector, X, y, strata=strata, **options)
    rows = fitted.subsample_indices_ if m else [np.arange(len(y))]
    ranks = [naive.stratified_ranks(x, strata, 0) for x in X.T]
    expected = np.array([TWINS[selector](r, y, rows) for r in ranks])
    if selector is SubsampledXiSelector:
        assert_allclose(fitted.scores_, expected, atol=1e-12)
    else:
        assert_allclose(observed[0], expected - 0.5, atol=1e-12)
        assert_allclose(fitted.scores_[0], expected[0])


def test_untied_data_has_no_floor_in_small_strata():
    y, strata = lay_out(*[(2, 1)] * 7)  # the minima hold a third of the slots
    X = make_data(len(y), 10)[0]
    fitted = fit(SubsampledXiSelector, X, y, strata=strata, subsample_size=None)
    ranks = [naive.stratified_ranks(x, strata, 0) for x in X.T]
    assert np.min(ranks) == 0
    assert_allclose(fitted.scores_, [naive.xi(r, y) for r in ranks], atol=1e-12)


def test_scores_of_pairs_match_twin(selector):
    y, pairs = lay_out(*[(1, 1)] * 5)
    X = np.random.default_rng(0).normal(size=(10, 200))
    sizes = np.abs(np.diff(stats.rankdata(X, axis=0), axis=0)[::2])
    X = X[:, [len(set(each)) == 5 for each in sizes.T]]
    assert X.shape[1] > 10
    fitted = fit(selector, X, y, strata=pairs, n_subsamples=25, n_permutations=0)
    ranks, rows = [naive.signed_ranks(x, pairs) for x in X.T], fitted.subsample_indices_
    assert_allclose(fitted.scores_, [TWINS[selector](r, y, rows) for r in ranks])


def every_order_within(counts, floor=-1):
    y, strata = lay_out(*counts)
    orders = product(*(permutations(range(sum(each))) for each in counts))
    X = np.array([np.concatenate(each) for each in orders]).T
    return np.maximum(X, floor), y, strata


def every_flip_and_order_of_sizes():
    X = [
        np.outer(np.multiply(sizes, signs), [-1, 1]).ravel()
        for sizes in permutations(range(1, 6))
        for signs in product([-1, 1], repeat=5)
    ]
    return np.transpose(X), *lay_out(*[(1, 1)] * 5)


@pytest.mark.parametrize("draws", [20_000, "auto"])
@pytest.mark.parametrize("m", [4, None])
@pytest.mark.parametrize(
    "enumerate_all",
    [
        lambda: every_order_within([(2, 2), (1, 3), (2, 1)]),
        lambda: every_order_within([(1, 1, 1), (2, 1, 1), (1, 0, 3)]),
        lambda: every_order_within([(2, 2), (1, 3), (3, 1)], floor=1),
        every_flip_and_order_of_sizes,
    ],
    ids=["mixed", "three classes", "floors", "pairs"],
)
def test_pvalues_match_enumeration(selector, enumerate_all, m, draws, observed):
    X, y, strata = enumerate_all()
    options = {"subsample_size": m, "n_subsamples": 40, "n_permutations": draws}
    fitted = fit(selector, X, y, strata=strata, **options)
    exact = stats.rankdata(-observed[0].round(10), "max") / X.shape[1]
    # The Dvoretzky–Kiefer–Wolfowitz bound, which fails once in 100,000 tables.
    count = 5120 if draws == "auto" else draws
    assert np.abs(fitted.pvalues_ - exact).max() < np.sqrt(np.log(2e5) / (2 * count))
    assert np.all(fitted.pvalues_ > exact / 3)


@pytest.mark.parametrize("size", [2, 4], ids=["pairs", "sets of four"])
def test_the_tail_stays_within_strata(size):
    """Free moves would find far more orders, and so a smaller tail."""
    count = 48 // size
    y, strata = lay_out(*[(size - 1, 1)] * count)
    noise = np.random.default_rng(0).random(48)
    X = (y * (1 + strata) + noise)[:, None]
    options = {"subsample_size": None, "min_pvalue": 1e-20, "strata": strata}
    pvalues = np.array(
        [
            fit(SubsampledAUCSelector, X, y, random_state=seed, **options).pvalues_[0]
            for seed in range(10)
        ]
    )
    truth = 2 / size**count
    assert truth * (1 - 1e-9) <= pvalues.min()
    assert np.median(pvalues) < 3 * truth


def van_elteren(X, y, strata):
    total, variance = 0, 0
    for own in (strata == s for s in np.unique(strata)):
        n, n1 = own.sum(), y[own].sum()
        total += stats.rankdata(X[own], axis=0)[y[own] == 1].sum(0) / (n + 1) - n1 / 2
        variance += n1 * (n - n1) / (12 * (n + 1))
    return 2 * stats.norm.sf(np.abs(total) / np.sqrt(variance))


@pytest.mark.parametrize(
    "counts", [[(8, 2)] * 10 + [(2, 8)] * 10, [(40, 10), (30, 20), (20, 30), (10, 40)]]
)
def test_markers_that_rise_and_fall_have_van_elterens_power(counts):
    y, strata = lay_out(*counts)
    shifts, powers = np.repeat([0.6, -0.6], 300), []
    for seed in range(12):
        X = np.random.default_rng(seed).normal(size=(200, 600)) + np.outer(y, shifts)
        options = {"subsample_size": None, "n_permutations": 4999, "strata": strata}
        ours = fit(SubsampledAUCSelector, X, y, random_state=seed, **options).pvalues_
        found = np.array([ours, van_elteren(X, y, strata)]) <= 0.01
        powers.append(found.reshape(4, 300).mean(axis=1))
    up, down, peer_up, peer_down = np.transpose(powers)
    assert abs(np.mean(up - down)) <= margin(up - down)
    assert 0.3 < np.mean(peer_up + peer_down) / 2 < np.mean(up + down) / 2 + 0.03


@pytest.mark.parametrize("size", ["auto", None])
@pytest.mark.parametrize("groups", [None, np.arange(60) // 2])
def test_one_stratum_gives_the_same_bits_as_none(selector, size, groups):
    X, y = make_data(zeros=0.9)
    options = {"subsample_size": size, "n_subsamples": 40}
    one = fit(selector, X, y, groups, ["slide"] * 60, **options)
    assert_same_fit(fit(selector, X, y, groups, **options), one)
    assert one.n_strata_ == 1


def test_each_batch_may_have_its_own_scale(selector):
    X = make_data(zeros=0.9)[0]
    warped = np.choose(BATCHES[:, None], [np.exp(X), (X - 7) ** 3, 5 * X + 100])
    assert_same_fit(*(fit(selector, x, Y, None, BATCHES, **QUICK) for x in (X, warped)))


@pytest.mark.parametrize(
    ("counts", "replicates"),
    [
        ([(16, 4), (10, 10), (4, 16)], False),
        ([(1, 1)] * 20, False),
        ([(1, 1)] * 20, True),
        ([(k, 1) for k in (1, 2, 3, 4)] * 5, True),
    ],
    ids=["batches", "pairs", "pairs of replicates", "sets of replicates"],
)
@pytest.mark.filterwarnings("ignore:.*rows were left out")
def test_strata_effects_on_zero_heavy_data_are_no_markers(selector, counts, replicates):
    labels, owners = lay_out(*counts)
    rates, levels = [], np.array([0.01, 0.05])
    for seed in range(20):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(1 + 3 * labels, 5 + 4 * labels) if replicates else 1
        units = np.repeat(np.arange(len(labels)), sizes)
        y, strata = labels[units], owners[units]
        X = rng.normal(size=(len(y), 200)) + rng.normal(size=(len(counts), 200))[strata]
        groups = units if replicates else None
        X = np.maximum(X - 0.5, 0).round(1)
        fitted = fit(selector, X, y, groups, strata, random_state=seed, **QUICK)
        rates.append(np.mean(fitted.pvalues_[:, None] <= levels, axis=0))
    assert_mean_at_most(rates, levels)


def test_pairs_of_other_classes_may_differ_in_their_noise(selector):
    """Sizes must not be shuffled between such pairs, as the signed form does."""
    y, pairs = lay_out(*[(1, 1, 0)] * 30, *[(1, 0, 1)] * 30)
    rates = []
    for seed in range(10):
        X = np.random.default_rng(seed).random((120, 100)) * (pairs < 30)[:, None]
        pvalues = fit(selector, X, y, None, pairs, random_state=seed, **QUICK).pvalues_
        rates.append(np.mean(pvalues <= 0.05))
    assert_mean_at_most(rates, 0.05)


def test_many_classes_in_small_strata_reach_small_pvalues():
    y = np.column_stack([np.zeros(27, int), np.arange(27) // 3 + 1]).ravel()
    X = make_data(54, 100)[0] + 10 * np.outer(y == 0, np.arange(100) == 0)
    options = {"subsample_size": None, "strata": np.arange(54) // 2}
    assert fit(SubsampledAUCSelector, X, y, **options).pvalues_[0] < 1e-5


def test_a_column_that_is_constant_within_strata_is_no_test(selector):
    X = np.column_stack([BATCHES, Y])
    assert fit(selector, X, Y, None, BATCHES, **QUICK).is_constant_.tolist() == [1, 0]


@pytest.mark.parametrize(
    "labels",
    [
        np.array(["z", "é", "a"])[BATCHES],
        [("plate", -s) for s in BATCHES],
        pd.Series(pd.to_datetime(BATCHES, unit="D")).astype("category"),
    ],
)
def test_any_strata_labels(labels):
    X = make_data()[0]
    expected = xi_classif(X, Y, strata=BATCHES, random_state=0, **QUICK)
    assert_array_equal(
        xi_classif(X, Y, strata=labels, random_state=0, **QUICK), expected
    )


def test_a_stratum_of_one_class_is_left_out(selector):
    y, strata = lay_out((30, 0), (16, 4), (10, 10), (4, 16))
    X = make_data(90)[0]
    with pytest.warns(UserWarning, match="30 of 90 rows were left out"):
        fitted = fit(selector, X, y, None, strata, **QUICK)
    expected = fit(selector, X[30:], Y, None, BATCHES, **QUICK)
    assert_same_fit(expected, fitted)
    assert_array_equal(fitted.subsample_indices_, expected.subsample_indices_ + 30)
    assert fitted.n_strata_ == 3


def test_a_class_that_meets_no_other_is_named():
    y, strata = lay_out((0, 0, 5), (16, 4), (10, 10))
    with pytest.warns(UserWarning, match="were not tested: 2"):
        fitted = fit(SubsampledAUCSelector, make_data(45)[0], y, None, strata, **QUICK)
    assert set(fitted.auc_[2]) == {0.5}


@pytest.mark.parametrize(
    ("groups", "strata", "message"),
    [
        (None, BATCHES[1:], "strata must have one entry.*59 entries and 60 rows"),
        (None, [*BATCHES[1:], None], "strata must have no missing values.*row 59"),
        (None, Y, "each of the 2 holds one.*measure the classes together"),
        (np.where(Y, -1, range(60)), [0] * 60, "at least 2 units.*drop the class"),
    ],
)
def test_bad_strata(selector, groups, strata, message):
    with pytest.raises(ValueError, match=message):
        selector().fit(make_data()[0], Y, groups, strata)


def test_too_few_pairs_are_named(selector):
    y, pairs = lay_out(*[(1, 1)] * 6)
    X = make_data(12)[0] + 9 * y[:, None] * (np.arange(40) == 0)
    with pytest.warns(UserWarning, match="too few rows in the 6 strata.*about 0.031"):
        selector(random_state=0).fit(X, y, strata=pairs)


def test_pairs_passed_as_groups_point_to_strata(selector):
    y, patients = lay_out(*[(1, 1)] * 20)
    X = make_data(40, markers=0)[0] / 2 + 3 * make_data(20, markers=0)[0][patients]
    X[y == 1, 0] += 2
    with pytest.warns(UserWarning, match="20 of 20 groups.*strata=groups"):
        selector(random_state=0).fit(X, y, patients)
    assert fit(selector, X, y, patients, patients).get_support()[0]
