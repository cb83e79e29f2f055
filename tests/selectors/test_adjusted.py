"""AdjustedRankSelector as its users meet it: classes, survival, pairs and the table."""

import pickle

import naive
import numpy as np
import pytest
from helpers import empty_selections_allowed
from joblib import parallel_config
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

from benchmarks.simulations import confounded_studies as studies
from benchmarks.simulations.hard_studies import TISSUES, visits
from skstablefs import AdjustedRankSelector, OmnibusSelector, marker_table
from skstablefs._utils.references import cited_in

REVERSED = "once adjusted, and the reverse before"


def fit(X, y, n_jobs=None, missing="raise", **design):
    selector = AdjustedRankSelector(random_state=0, n_jobs=n_jobs, missing=missing)
    with empty_selections_allowed():
        return selector.fit(X, y, **design)


def rng():
    return np.random.default_rng(0)


def paradox():
    """Column 0 rises with age, so it is higher in cases. At one age it is lower."""
    draw = rng()
    X, y = draw.normal(size=(300, 20)), np.repeat(["a", "b"], 150)
    age = draw.normal(size=300) + 1.5 * (y == "b")
    X[:, 0] += 3 * age - 1.5 * (y == "b")
    return X, y, age


def deaths(n=120):
    """Column 0 shortens life, and column 1 prolongs it."""
    draw = rng()
    X = draw.normal(size=(n, 10))
    times = np.ceil(20 * draw.exponential(np.exp(X[:, 1] - X[:, 0])))
    return X, np.rec.fromarrays([times < 40, times.clip(max=40)], names="died,days")


@pytest.mark.parametrize("simulate", [studies.sites, studies.confounded_survival])
def test_the_bits_depend_on_neither_jobs_nor_container_nor_neighbours(simulate):
    X, y, design = simulate(rng(), 60, 2100, "zeros")
    expected = fit(X, y, **design).pvalues_
    assert_array_equal(fit(X, y, n_jobs=2, **design).pvalues_, expected)
    assert_array_equal(fit(csr_array(X), y, **design).pvalues_, expected)
    assert_array_equal(fit(X[:, ::-3], y, **design).pvalues_, expected[::-3])


def test_what_was_not_detected_is_lowest():
    X, y, design = studies.cohort(rng(), 60, 50, "zeros")
    found = fit(np.where(X == 0, np.nan, X), y, missing="lowest", **design)
    assert_array_equal(found.pvalues_, fit(X, y, **design).pvalues_)


@pytest.mark.slow
def test_processes_give_the_same_bits():
    X, y, design = studies.cohort(rng(), 60, 2100, "linear")
    with parallel_config("loky"):
        found = fit(X, y, n_jobs=2, **design)
    assert_array_equal(found.pvalues_, fit(X, y, **design).pvalues_)


def test_the_order_of_rows_and_the_scales_do_not_matter():
    X, y, design = studies.sites(rng(), 100, 50, "curved")
    order = rng().permutation(100)
    strata, covariates = design["strata"][order], 7 + design["covariates"][order] / 1e6
    found = fit(X[order] ** 3, y[order], strata=strata, covariates=covariates)
    assert_allclose(found.pvalues_, fit(X, y, **design).pvalues_, rtol=1e-5)


def test_a_column_that_is_constant_in_each_stratum_is_no_test():
    X, y, design = studies.matched_sets(rng(), 40, 3, "linear")
    X[:, 1] = design["strata"]
    X[:, 2] = design["covariates"][:, 1]  # varies, but the covariates give it
    fitted = fit(X, y, **design)
    assert fitted.is_constant_.tolist() == [False, True, False]
    assert fitted.pvalues_[1:].tolist() == [1, 1]


def test_the_direction_is_adjusted_and_the_effects_are_not():
    X, y, age = paradox()
    fitted = fit(X, y, covariates=age)
    table = marker_table(fitted, X, y, covariates=age)
    assert fitted.get_support(indices=True).tolist() == [0]
    assert table["higher_in"][0] == "a"
    assert fitted._word_difference(table, 0) == f"higher in a {REVERSED}"
    plain = marker_table(fit(X, y), X, y)
    assert (plain["higher_in"][0], list(plain)) == ("b", list(table))
    assert table["auc"][0] == plain["auc"][0] > 0.6


def test_of_three_classes_the_words_follow_the_adjusted_test():
    X, y, age = paradox()
    y[:150:2] = "c"
    fitted = fit(X, y, covariates=age)
    table = marker_table(fitted, X, y, covariates=age)
    assert fitted._word_difference(table, 0) == f"lower in b {REVERSED}"
    assert table["auc_b"][0] > 0.6


def test_of_three_classes_the_effect_is_that_of_the_class_in_the_words():
    """Class c is old, and column 0 follows age. At one age, it is higher in a."""
    draw, y = rng(), np.repeat(["a", "b", "c"], 100)
    X, age = draw.normal(size=(300, 5)), draw.normal(1.5 * (y == "c"))
    X[:, 0] += 4 * age + 2 * (y == "a")
    fitted = fit(X, y, covariates=age)
    table = marker_table(fitted, X, y, covariates=age)
    assert table["auc_c"][0] - 0.5 > abs(table["auc_a"][0] - 0.5)
    assert "in a" in fitted._word_difference(table, 0)
    assert fitted._leading_classes(table)[0] == 0


def test_the_table_warns_of_covariates_that_the_fit_did_not_have():
    X, y, age = paradox()
    with pytest.warns(UserWarning, match="nothing is adjusted"):
        marker_table(fit(X, y), X, y, covariates=age)


def test_the_methods_name_the_covariates_and_cite_their_sources():
    X, y = deaths()
    covariates = np.rec.fromarrays([X[:, 5], X[:, 6] > 0], names="age,sex")
    described = pickle.loads(pickle.dumps(fit(X, y, covariates=covariates)))._describe()
    text = " ".join([described.statistic, *described.sentences])
    assert "adjusted for age, sex" in text
    assert [source[:3] for source in cited_in(text)] == ["Bar", "Ben", "Cox"]


def test_too_few_samples_are_not_called_noise():
    X, y = rng().normal(size=(8, 100)), np.arange(8) % 2
    with pytest.warns(UserWarning, match=r"too few rows.*0\.029.*ModeratedSelector"):
        assert AdjustedRankSelector().fit(X, y)._is_small


def test_a_rare_class_or_event_is_not_called_noise():
    X, is_rare = rng().normal(size=(45, 1000)), np.arange(45) < 4
    X[is_rare, 0] += 100
    with pytest.warns(UserWarning, match="too few rows.*ModeratedSelector"):
        assert AdjustedRankSelector().fit(X, is_rare, covariates=X[:, 1])._is_small
    y = np.rec.fromarrays([np.arange(45) < 2, np.arange(45.0)])
    with pytest.warns(UserWarning, match=r"too few events.*independent samples\."):
        AdjustedRankSelector().fit(X, y)
    assert not fit(X, np.arange(45) % 2, covariates=X[:, 1])._is_small


def test_the_order_of_tied_times_does_not_matter():
    X, y = deaths()
    order = rng().permutation(len(y))
    y["days"] //= 10
    y["died"][::5] = False
    assert_allclose(fit(X[order], y[order]).pvalues_, fit(X, y).pvalues_, rtol=1e-6)


@pytest.mark.parametrize("name", ["censored", "CNSR", "is_alive"])
def test_an_event_that_is_named_for_its_opposite_warns(name):
    X, y = deaths()
    y.dtype.names = name, "days"
    with pytest.warns(UserWarning, match=f"true in '{name}' is taken to mean"):
        AdjustedRankSelector().fit(X, y)


def test_a_numeric_target_is_sent_elsewhere():
    X = deaths()[0]
    with pytest.raises(ValueError, match=r"looks continuous.*OmnibusSelector"):
        fit(X, X[:, 0])


def test_survival_gets_a_direction_and_a_concordance():
    (X, y), strata = deaths(), np.arange(120) % 3
    fitted = fit(X, y, strata=strata)
    table = marker_table(fitted, X, y, strata=strata)
    assert fitted.get_support(indices=True).tolist() == [0, 1]
    assert fitted.classes_ is None
    assert table["higher_in"][:2].tolist() == ["short survival", "long survival"]
    expected = [naive.concordance(x, y["died"], y["days"], strata) for x in X.T[:2]]
    assert_allclose(table["concordance"][:2], expected)


def test_survival_is_read_in_any_order_and_type():
    X, y = deaths()
    died, days = y["died"], y["days"]
    for fields in (
        [days.astype(int), died],
        [days, died.astype(int)],
        [died, days.astype(int).astype("m8[D]")],
    ):
        assert_array_equal(
            fit(X, np.rec.fromarrays(fields)).pvalues_, fit(X, y).pvalues_
        )


def test_a_few_whole_times_are_not_taken_for_classes():
    X, y = deaths()
    years = np.rec.fromarrays([y["died"], y["days"].astype(int) // 10])
    assert fit(X, years).classes_ is None


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ([[1, 2, 2, 1], [3, 4, 5, 6.5]], "Recode the event"),
        ([[1, 0, np.nan, 1], [3, 4, 5, 6.5]], "Recode the event"),
        ([[1, 0, 0, 1], [3, np.nan, 5, 6]], "finite and not negative.*row 1"),
        ([[1, 0, 0, 1], [3, 4, -5, 6]], "finite and not negative.*row 2"),
        ([[0, 0, 0, 0], [3, 4, 5, 6.5]], "0 with an event, 4 censored"),
        ([[0, 0, 0, 1], [3, 4, 5, 6.5]], "outlived"),
        ([[1, 0, 0, 1], [3, 4, 5, 6], [1, 2, 3, 4]], "two fields"),
        ([[1, 0, 0], [3, 4, 5]], "3 entries and 4 rows"),
    ],
)
def test_bad_survival_is_refused(fields, message):
    with pytest.raises(ValueError, match=message):
        fit(np.eye(4), np.rec.fromarrays(fields))


def test_replicates_of_a_patient_count_once_for_survival():
    (X, y), groups = deaths(), np.repeat(np.arange(120), 3)
    found = fit(X[groups], y[groups], groups=groups)
    assert_array_equal(found.pvalues_, fit(X, y).pvalues_)
    with pytest.raises(ValueError, match="must share their event and time"):
        fit(X, y, groups=np.arange(120) // 2)


def test_the_other_selectors_send_survival_here():
    with pytest.raises(ValueError, match="AdjustedRankSelector"):
        OmnibusSelector().fit(*deaths())


def test_whole_pairs_are_the_same_as_groups_and_as_strata():
    X, y, design = studies.partly_paired(rng(), (15, 0, 0), 50, effect=0.5)
    as_strata = fit(X, y, strata=design["groups"])
    assert_allclose(fit(X, y, **design).pvalues_, as_strata.pvalues_)


def test_single_units_of_one_class_are_left_out_aloud():
    X, y, design = studies.partly_paired(rng(), (10, 0, 20), 5)
    with pytest.warns(UserWarning, match=r"20 of 40 units.*20 of class 1"):
        assert (fit(X, y, **design).unit_indices_[20:] == -1).all()


def test_a_class_that_shares_no_group_is_tested_between_groups():
    X, y, kinds, groups, *_ = visits(rng(), TISSUES, p=500)
    is_selected = fit(X, y, groups=groups).get_support()
    assert is_selected[kinds > 0].mean() > 0.8
    assert is_selected[kinds == 0].sum() <= 1
