"""Fits with ``groups``."""

import numpy as np
import pandas as pd
import pytest
from helpers import (
    assert_same_fit,
    errors_and_power,
    fit,
    make_data,
)
from numpy.testing import assert_array_equal
from scipy import stats

from skstablefs import SubsampledXiSelector
from skstablefs._design import matching

QUICK = {"n_subsamples": 50, "n_permutations": 500}


def simulate_patients(seed, sizes, *, paired=False, effect=0.7, zeros=0.0, p=200):
    """Sixty patients, with the first 5% of features shifted by one noise deviation."""
    rng = np.random.default_rng(seed)
    labels = np.arange(60) % 2
    counts = np.array([rng.integers(*sizes[c], endpoint=True) for c in labels])
    groups = np.repeat(np.arange(60), counts)
    y = labels[groups]
    if paired:  # each patient has a share of tumour of their own
        share = rng.uniform(0.2, 0.8, 60)[groups]
        place = np.concatenate([(np.arange(k) + 0.5) / k for k in counts])
        y = (place < share).astype(int)
    X = rng.normal(size=(len(y), p)) + effect * rng.normal(size=(60, p))[groups]
    X[y == 1, : p // 20] += 1
    if zeros:
        X = np.maximum(X - np.quantile(X, zeros, axis=0), 0)
    return X, y, groups


def study(selector, runs, *, grouped=True, **scenario):
    results = []
    for seed in range(runs):
        X, y, groups = simulate_patients(seed, **scenario)
        groups = groups if grouped else None
        fitted = fit(selector, X, y, groups, alpha=0.15, random_state=seed)
        results.append(errors_and_power(fitted.get_support(), 10))
    return np.transpose(results)


@pytest.mark.slow
@pytest.mark.parametrize("paired", [False, True])
def test_groups_restore_the_false_discovery_rate(selector, paired):
    scenario = {"sizes": [(4, 24)] * 2, "paired": paired}
    errors, power = study(selector, 20, **scenario)
    assert errors.mean() <= 0.15
    assert power.mean() >= 0.6
    if not paired:  # paired classes share the patient effect, which then cancels
        assert study(selector, 3, grouped=False, **scenario)[0].mean() > 0.3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*rows were left out")
@pytest.mark.parametrize(("effect", "zeros"), [(0, 0), (0.7, 0), (0, 0.9), (0.7, 0.9)])
def test_unequal_sizes_are_no_marker(selector, effect, zeros):
    errors, _ = study(
        selector, 12, sizes=[(4, 8), (16, 24)], effect=effect, zeros=zeros
    )
    assert errors.mean() <= 0.15


def test_unequal_sizes_would_be_a_marker_without_matching(monkeypatch):
    monkeypatch.setattr(matching, "_peers", lambda sizes, _: np.arange(len(sizes)))
    errors, _ = study(SubsampledXiSelector, 3, sizes=[(4, 8), (16, 24)], effect=0)
    assert errors.mean() > 0.3


@pytest.mark.parametrize("size", ["auto", None])
def test_one_row_per_group_equals_no_groups(selector, size):
    X, y = make_data(zeros=0.9)
    options = QUICK | {"subsample_size": size}
    grouped = fit(selector, X, y, np.arange(60)[::-1], **options)
    assert_same_fit(fit(selector, X, y, **options), grouped)
    assert_array_equal(grouped.unit_indices_, np.arange(60))


def test_a_unit_is_the_mean_of_its_midranks(selector):
    X, y, groups = simulate_patients(0, [(3, 6), (4, 6)], zeros=0.9, p=20)
    order = np.random.default_rng(0).permutation(len(y))
    X, y, groups = X[order], y[order], groups[order]
    fitted = fit(selector, X, y, groups, **QUICK)
    units = fitted.unit_indices_
    assert -1 in units
    ranks = stats.rankdata(X[units >= 0], axis=0)
    means = [ranks[units[units >= 0] == unit].mean(axis=0) for unit in range(60)]
    labels = [y[units == unit][0] for unit in range(60)]
    assert_same_fit(fitted, fit(selector, means, labels, **QUICK))
    assert fitted.subsample_indices_.max() == 59
    assert len(
        fitted.set_params(min_features=1).fit_transform(X, y, groups=groups)
    ) == len(X)


def test_sizes_are_matched_by_quantile():
    sizes = [9, 2, 5, 4, 1, 8, 3]  # class 0 has 2, 5, 9 and class 1 has 1, 3, 4, 8
    groups = np.repeat(list("gfedcba"), sizes)
    y = np.repeat([0, 0, 0, 1, 1, 1, 1], sizes)
    units = fit(SubsampledXiSelector, np.eye(32), y, groups, **QUICK).unit_indices_
    assert np.bincount(units[units >= 0]).tolist() == [8, 1, 4, 4, 1, 8, 3]


def test_the_rows_that_a_unit_keeps_are_a_seeded_draw():
    """Its first rows would be one edge of a core, say."""
    groups = np.repeat(np.arange(80), [10] * 40 + [8] * 40)
    X, y = np.eye(720, 1), groups >= 40
    kept = [
        fit(SubsampledXiSelector, X, y, groups, random_state=seed, n_permutations=0)
        .unit_indices_[:400]
        .reshape(40, 10)
        >= 0
        for seed in range(10)
    ]
    assert not np.array_equal(kept[0], kept[1])
    assert stats.chisquare(np.sum(np.logical_not(kept), axis=(0, 1))).pvalue > 0.001


def test_matching_does_not_overflow_where_the_default_int_has_32_bits(monkeypatch):
    arange = np.arange
    monkeypatch.setattr(np, "arange", lambda n, dtype=np.int32: arange(n, dtype=dtype))
    sizes = np.tile(np.arange(40_000) // 1000 + 1, 2)
    assert_array_equal(
        sizes[matching._peers(sizes, np.arange(80_000) // 40_000)], sizes
    )


def test_losing_many_rows_warns(selector):
    data = simulate_patients(0, [(2, 2), (8, 8)], p=20)
    with pytest.warns(UserWarning, match="180 of 300 rows were left out"):
        selector(n_permutations=0).fit(*data)


@pytest.mark.parametrize(
    "rename",
    [
        lambda g: [f"patient {-k}" for k in g],
        lambda g: [(k % 7, k // 7) for k in g],
        lambda g: [k if k % 2 else str(k) for k in g],
        lambda g: g / 10,
        lambda g: pd.Series(pd.to_datetime(g, unit="D")),
    ],
)
def test_any_group_labels(rename):
    X, y, groups = simulate_patients(0, [(3, 4)] * 2, p=20)
    expected = fit(SubsampledXiSelector, X, y, groups, **QUICK)
    assert_same_fit(expected, fit(SubsampledXiSelector, X, y, rename(groups), **QUICK))


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (np.arange(59), "groups must have one entry.*59 entries and 60 rows"),
        ([*range(59), None], "groups must have no missing values.*row 59"),
        (np.full(60, np.nan), "groups must have no missing values"),
        (["a"] * 60, "at least 2 units.*1 of class 0, 1 of class 1"),
    ],
)
def test_bad_groups(selector, groups, message):
    with pytest.raises(ValueError, match=message):
        selector().fit(*make_data(), groups=groups)


def test_too_few_units_are_counted(selector):
    with pytest.warns(
        UserWarning, match=r"too few units \(3 of class 0, 3 of class 1\)"
    ):
        selector(random_state=0).fit(*make_data(), groups=np.arange(60) // 20)


@pytest.mark.slow
def test_shuffled_isolates_give_no_markers(selector, real_data):
    data = real_data("maldirppa_isolates")
    _, first_rows, groups = np.unique(
        data["groups"], return_index=True, return_inverse=True
    )
    found = []
    for seed in range(200):
        y = np.random.default_rng(seed).permutation(data["y"][first_rows])[groups]
        options = {"n_subsamples": 50, "min_pvalue": 1, "random_state": seed}
        found.append(fit(selector, data["X"], y, groups, **options).get_support().any())
    assert stats.binomtest(sum(found), 200, 0.05, alternative="greater").pvalue > 0.001
