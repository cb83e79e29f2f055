"""``marker_table``: its columns, their values, and what it takes."""

import numpy as np
import pandas as pd
import pytest
from helpers import fit, make_data, margin
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.sparse import coo_array, csc_array, csr_matrix
from sklearn.exceptions import NotFittedError
from sklearn.feature_selection import SelectKBest, VarianceThreshold
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skstablefs import (
    OmnibusSelector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
    marker_table,
)
from skstablefs._effects.amounts import mean_rows

pytestmark = pytest.mark.filterwarnings("ignore:.*differ in their rows per group")

QUICK = {"n_subsamples": 30, "n_permutations": 999}
TESTS = ["feature", "score", "p", "q", "p_is_bound", "selected", "rank"]
GROUPS = np.random.default_rng(0).integers(15, size=90)


def tabulate(X, y, groups=None, strata=None, selector=SubsampledAUCSelector, **options):
    fitted = fit(selector, X, y, groups, strata, **QUICK | options)
    return marker_table(fitted, X, y, groups=groups, strata=strata)


def assert_same_table(a, b):
    pd.testing.assert_frame_equal(pd.DataFrame(a), pd.DataFrame(b), rtol=1e-12)


def test_the_older_columns_come_first():
    X, y = make_data()
    older = ["auc", "median_0", "median_1", "log2_fold_change"]
    newer = ["ci_low", "ci_high", "detected_0", "detected_1", "seed_risk"]
    assert list(tabulate(X, y)) == [*TESTS, "higher_in", *older, *newer]
    table = tabulate(X, y, selector=SubsampledXiSelector)
    assert list(table) == [*TESTS, *older, "higher_in", *newer]
    assert_array_equal(table["higher_in"], np.where(table["auc"] > 0.5, "1", "0"))
    names = ["auc", "median", "log2_fold_change", "ci_low", "ci_high", "detected"]
    by_class = [f"{name}_{label}" for name in names for label in range(3)]
    assert list(tabulate(*make_data(classes=3))) == [*TESTS, *by_class, "seed_risk"]


def test_the_tests_are_copies_of_the_selectors(selector):
    X, y = make_data(zeros=1)
    fitted = fit(selector, X, y)
    table = marker_table(fitted, X, y)
    attributes = ["scores_", "pvalues_", "qvalues_", "pvalue_is_bound_", "ranking_"]
    columns = ["score", "p", "q", "p_is_bound", "rank"]
    for column, attribute in zip(columns, attributes, strict=True):
        assert_array_equal(table[column], getattr(fitted, attribute))
        assert not np.shares_memory(table[column], getattr(fitted, attribute))
    assert_array_equal(table["selected"], fitted.get_support())
    assert (table["auc"][-1], table["higher_in"][-1]) == (0.5, "")  # a constant


@pytest.mark.parametrize("groups", [None, GROUPS], ids=["rows", "groups"])
@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.filterwarnings("ignore:.*a patient's visits")
def test_effects_match_their_definitions(groups, classes):
    X, y = make_data(90, 12, classes=classes, zeros=0.8)
    X[np.random.default_rng(1).random(X.shape) < np.arange(12) % 3 / 3] = np.nan
    X[:, 3] -= 2
    table = tabulate(X, y, groups, missing="lowest")
    keys = [y, np.arange(90) if groups is None else groups]
    ranks = stats.rankdata(np.nan_to_num(X, nan=-99), axis=0)
    ranks, means = (pd.DataFrame(x).groupby(keys).mean() for x in (ranks, X))
    labels = means.index.get_level_values(0)

    def median(is_member):
        values = np.median(means[is_member].fillna(-np.inf), axis=0)
        return np.where(np.isfinite(values), values, np.nan)

    for label in range(classes):
        own, rest = median(labels == label), median(labels != label)
        assert_allclose(table[f"median_{label}"], own)
        is_detected = np.nan_to_num(X[y == label]) != 0
        assert_allclose(table[f"detected_{label}"], is_detected.mean(axis=0))
        if classes > 2 or label:
            end = f"_{label}" if classes > 2 else ""
            aucs = [roc_auc_score(labels == label, ranks[j].round(9)) for j in ranks]
            assert_allclose(table[f"auc{end}"], aucs)
            logs = np.log2(np.where((own > 0) & (rest > 0), [own, rest], np.nan))
            assert_allclose(table[f"log2_fold_change{end}"], logs[0] - logs[1])


@pytest.mark.parametrize("store", [csr_matrix, csc_array, coo_array, np.ndarray.tolist])
@pytest.mark.parametrize("groups", [None, GROUPS], ids=["rows", "groups"])
@pytest.mark.parametrize("dtype", [np.uint8, bool, np.float32, "with NaN"])
def test_any_storage(store, groups, dtype):
    X, y = make_data(90, 12, zeros=1)
    X = np.where(X == 0.5, np.nan, X) if dtype == "with NaN" else (9 * X).astype(dtype)
    options = {"strata": GROUPS % 2, "missing": "lowest", "n_permutations": 0}
    tables = [tabulate(x, y, groups, **options) for x in (store(X), X.astype(float))]
    pd.testing.assert_frame_equal(*map(pd.DataFrame, tables), rtol=1e-5, atol=1e-6)


def test_many_blocks_and_workers_give_the_same_table():
    X, y = make_data(30, 2100, zeros=0.9)
    options = {"groups": np.arange(30) // 2, "n_permutations": 0}
    whole, last = tabulate(X, y, n_jobs=2, **options), tabulate(X[:, -5:], y, **options)
    for name in ("auc", "median_0", "detected_1"):
        assert_array_equal(whole[name][-5:], last[name])


@pytest.mark.parametrize("store", [np.asarray, csr_matrix])
def test_means_skip_nan(store):
    X = np.array([[1, np.nan, 0], [4, np.nan, np.nan], [7, 2, 3]])
    for columns in (slice(None), slice(1)):
        means = csc_array(mean_rows(store(X[:, columns]), np.array([0, 0, 1])))
        assert_array_equal(
            means.toarray(), np.array([[2.5, np.nan, 0], [7, 2, 3]])[:, columns]
        )


def test_direction_auc_and_detection_agree_where_values_are_often_missing(selector):
    """The cases lack the peak in most spectra, and have it higher in the others."""
    rng, patients = np.random.default_rng(0), np.repeat(np.arange(24), 10)
    is_case = patients % 2 == 0
    X = rng.normal(20 + 3 * is_case[:, None], size=(240, 1))
    X[is_case & (np.arange(240) % 10 < 8)] = np.nan
    y = np.where(is_case, "case", "control")
    table = tabulate(X, y, patients, selector=selector, missing="lowest")
    row = pd.DataFrame(table).iloc[0]
    assert (row.selected, row.higher_in, row.auc) == (True, "control", 1)
    assert (row.detected_case, row.detected_control) == (0.2, 1)


def test_the_auc_compares_within_strata():
    slides = np.arange(80) // 40
    y = np.where(slides, np.arange(80) % 8 == 0, np.arange(80) % 8 != 0)
    X = np.random.default_rng(0).random((80, 1)) + (y + 9 * slides)[:, None]
    assert tabulate(X, y)["auc"] < 0.3
    assert tabulate(X, y, strata=slides)["auc"] == 1


def test_a_class_that_meets_no_other_has_no_auc():
    X, y = make_data(classes=3)
    with pytest.warns(UserWarning, match="not tested|left out"):
        fitted = fit(SubsampledAUCSelector, X, y, strata=y == 0, **QUICK)
    table = marker_table(fitted, X, y, strata=y == 0)
    assert np.isnan([table["auc_0"], table["ci_low_0"], table["ci_high_0"]]).all()
    assert_allclose(table["auc_1"], 1 - table["auc_2"])
    assert_allclose(table["median_0"], np.median(X[y == 0], axis=0))


def test_the_omnibus_has_the_same_effects_as_xi():
    X, y = make_data(zeros=0.9)
    fitted = fit(OmnibusSelector, X, y)
    table, of_xi = (
        marker_table(fitted, X, y),
        tabulate(X, y, selector=SubsampledXiSelector),
    )
    assert list(table) == list(of_xi)
    assert_array_equal(table["p"], fitted.pvalues_)
    assert_array_equal(table["higher_in"], of_xi["higher_in"])


@pytest.mark.parametrize("selector", [OmnibusSelector, SubsampledXiSelector])
@pytest.mark.parametrize("store", [np.asarray, csr_matrix])
def test_a_numeric_target_gets_spearmans_rho(selector, store):
    X = make_data(zeros=1, p=12)[0]
    y = np.rint(X[:, 0] - X[:, 6])  # whole numbers, with ties
    fitted = fit(selector, X, y, target_type="continuous", n_permutations=0)
    table = marker_table(fitted, store(X), y)
    assert list(table) == [*TESTS, "rho", "seed_risk"]
    expected = [stats.spearmanr(x, y).statistic for x in X.T[:-1]]
    assert_allclose(table["rho"], [*expected, np.nan], atol=1e-14)


def test_rho_is_over_units_and_within_strata():
    X, strata = make_data(90, 8, zeros=0.15)[0], GROUPS % 4
    y = np.random.default_rng(0).normal(size=15).round(1)[GROUPS] + 9 * strata
    fitted = fit(OmnibusSelector, X, y, GROUPS, strata, n_permutations=0)
    units = pd.DataFrame(stats.rankdata(X, axis=0)).assign(y=y, stratum=strata)
    by_stratum = units.groupby(GROUPS).mean().round(9).groupby("stratum")
    shares = (by_stratum.rank() - 0.5) / by_stratum.transform("count")
    table = marker_table(fitted, X, y, groups=GROUPS, strata=strata)
    assert_allclose(table["rho"], shares.corr()["y"].iloc[:-1], atol=1e-14)


def uneven_groups(sizes):
    """Noise in 40 groups of each size. The last 100 columns are 90% zeros."""
    groups = np.repeat(np.arange(80), np.repeat(sizes, 40))
    X = np.random.default_rng(0).random((len(groups), 200))
    X[:, 100:][X[:, 100:] < 0.9] = 0
    return X, groups >= 40, groups


@pytest.mark.parametrize("store", [np.asarray, csr_matrix])
def test_the_units_sizes_do_not_pass_for_an_effect(store):
    X, y, groups = uneven_groups([2, 20])
    aucs = tabulate(store(X), y, groups)["auc"][100:]
    assert abs(aucs.mean() - 0.5) < margin(aucs)
    fitted = fit(OmnibusSelector, X, groups + 0.5, groups, n_permutations=0)
    rhos = marker_table(fitted, store(X), groups + 0.5, groups=groups)["rho"][100:]
    assert abs(rhos.mean()) < margin(rhos)


@pytest.mark.parametrize(("sizes", "n_whole"), [([2, 20], 100), ([4, 5], 200)])
def test_harmless_sizes_keep_all_rows(sizes, n_whole):
    X, y, groups = uneven_groups(sizes)
    means = pd.DataFrame(stats.rankdata(X, axis=0)).groupby(groups).mean().round(9)
    expected = stats.mannwhitneyu(means[40:], means[:40]).statistic / 40**2
    assert_allclose(tabulate(X, y, groups)["auc"][:n_whole], expected[:n_whole])


def test_a_pipeline_gives_the_selectors_own_columns():
    X, y = make_data(p=6)
    frame = pd.DataFrame(X, columns=list("abcdef")).assign(b=1.0)
    steps = VarianceThreshold(), StandardScaler()
    selector = SubsampledAUCSelector(random_state=0)
    model = make_pipeline(*steps, selector, LogisticRegression()).fit(frame, y)
    expected = marker_table(selector, model[:2].transform(frame), y)
    assert_same_table(marker_table(model, frame, y), expected | {"feature": [*"acdef"]})


def test_polars_in_and_out():
    pl = pytest.importorskip("polars")
    X, y = make_data(p=3)
    table = pl.DataFrame(tabulate(pl.DataFrame(X), y))
    assert table["feature"].dtype == table["higher_in"].dtype == pl.String
    assert_array_equal(table["auc"], tabulate(X, y)["auc"])


@pytest.mark.parametrize("name", ["groups", "strata"])
def test_lost_metadata_warns(name):
    X, y = make_data(90)
    fitted = fit(SubsampledAUCSelector, X, y, **QUICK | {name: GROUPS % 8})
    with pytest.warns(UserWarning, match=f"fitted with {name}, but marker_table got"):
        marker_table(fitted, X, y)


def test_bad_input(selector):
    X, y = make_data(p=4)
    frame = pd.DataFrame(X, columns=list("abcd"))
    for unfitted in (selector(), make_pipeline(StandardScaler(), selector())):
        with pytest.raises(NotFittedError):
            marker_table(unfitted, X, y)
    with pytest.raises(ValueError, match=r"X has 3 features, but .* expecting 4"):
        marker_table(fit(selector, X, y), X[:, 1:], y)
    fitted = fit(selector, frame, y)
    with pytest.raises(ValueError, match="feature names should match"):
        marker_table(fitted, frame[list("dcba")], y)
    with pytest.raises(ValueError, match="classes of the fit, 0, 1, but holds 1, 2"):
        marker_table(fitted, frame, y + 1)
    with pytest.raises(ValueError, match="contains NaN"):
        marker_table(fitted, frame.assign(a=np.nan), y)
    with pytest.raises(ValueError, match="SelectKBest is not a selector of skstablefs"):
        marker_table(SelectKBest(k=1).fit(X, y), X, y)
    with pytest.raises(ValueError, match="columns of the same name"):
        tabulate(X, [1, "1"] * 30)
