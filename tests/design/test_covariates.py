"""Covariates are read from any table, and bad ones are refused by name."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import empty_selections_allowed
from numpy.testing import assert_allclose, assert_array_equal

from skstablefs import AdjustedRankSelector
from skstablefs._design.covariates import Covariate, UnitCovariates

RNG = np.random.default_rng(0)
X, Y = RNG.normal(size=(60, 8)), np.arange(60) % 2
AGE, SITE = RNG.integers(20, 80, 60), RNG.choice(["x", "y", "z"], 60)
COLUMNS = {"age": AGE, "site": SITE}


def pvalues(covariates, y=Y):
    with empty_selections_allowed():
        return AdjustedRankSelector().fit(X, y, covariates=covariates).pvalues_


def spoiled(values, bad):
    return [*values[:7].tolist(), bad, *values[8:].tolist()]


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(COLUMNS, index=np.arange(60)[::-1]),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(COLUMNS).set_axis(["same", "same"], axis=1),
        pd.DataFrame({"age": AGE, "site": pd.Categorical([ord(x) for x in SITE])}),
        pd.DataFrame({"born": AGE.astype("M8[D]"), "site": SITE}),
        pd.DataFrame({"born": pd.to_datetime(AGE, unit="D", utc=True), "site": SITE}),
        pd.DataFrame({"born": AGE.astype("M8[D]").astype(str), "site": SITE}),
        pl.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS).cast({"site": pl.Categorical, "age": pl.Decimal(9, 2)}),
        np.rec.fromarrays([AGE, SITE]),
        [[age, site] for age, site in zip(AGE.tolist(), SITE.tolist(), strict=True)],
    ],
)
def test_every_table_gives_the_result_of_numbers_and_dummies(table):
    expected = pvalues(np.column_stack([AGE, SITE == "x", SITE == "y"]))
    assert_allclose(pvalues(table), expected, rtol=1e-6)


@pytest.mark.parametrize("vector", [AGE, list(AGE), pd.Series(AGE), pl.Series(AGE)])
def test_one_vector_is_one_covariate(vector):
    assert_array_equal(pvalues(vector), pvalues(AGE[:, None]))


def test_covariates_that_say_nothing_change_nothing():
    assert_array_equal(pvalues(np.ones((60, 2))), pvalues(None))
    assert_array_equal(pvalues(np.ones((60, 0))), pvalues(None))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            pd.DataFrame({"age": spoiled(AGE, np.nan)}),
            "'age' has 1, the first in row 7",
        ),
        (pd.DataFrame({"age": spoiled(AGE, None)}, dtype="Int64"), "'age' has 1"),
        (pl.DataFrame({"site": spoiled(SITE, None)}), "'site' has 1"),
        (np.rec.fromarrays([spoiled(SITE, " ")], names="site"), "'site' has 1"),
        (spoiled(AGE, np.inf), "no infinity"),
        (np.ma.masked_array(AGE, np.arange(60) == 7), "row 7"),
        (AGE[1:], r"each of the 60 rows.*\(59,\)"),
        (np.ones((2, 60)), r"each of the 60 rows.*\(2,\)"),
        ("age", "Pass the values themselves"),
        (COLUMNS, "an array or a data frame"),
        (spoiled(AGE, "n/a"), "mixes numbers.*'n/a'"),
        (np.arange(60).astype(str), "60 categories"),
        (pd.DataFrame({"ill": 5 - 2.5 * Y}), "'ill' gives away the class"),
        ((np.arange(60) % 4).astype(str), "gives away the class"),
    ],
)
def test_bad_covariates_are_refused(table, message):
    with pytest.raises(ValueError, match=message):
        pvalues(table)


@pytest.mark.parametrize("covariate", [np.log(AGE), 1 - Y])
def test_a_covariate_may_not_be_the_time_or_the_event(covariate):
    with pytest.raises(ValueError, match="gives away the outcome"):
        pvalues(covariate, np.rec.fromarrays([Y == 1, AGE]))


def test_covariates_that_nearly_decide_the_class_warn_and_select_nothing():
    with pytest.warns(UserWarning, match="nearly decide the class"):
        found = pvalues(X[:, 0], X[:, 0] > 0)
    assert found.min() > 0.05


def test_numbers_that_became_text_warn():
    with pytest.warns(UserWarning, match="'column 0' holds numbers as text"):
        pvalues(np.column_stack([AGE // 4, SITE]))


@pytest.mark.parametrize("form", ["{} years", "{}/03/2024"])
def test_numbers_with_units_and_dates_in_doubt_warn(form):
    with pytest.warns(UserWarning, match="holds numbers as text"):
        pvalues([form.format(x) for x in AGE // 4])


def test_numbered_batches_warn():
    with pytest.warns(UserWarning, match="'Batch_no' is read as an amount"):
        pvalues(pd.DataFrame({"Batch_no": AGE // 10}))


def test_a_unit_takes_the_mean_of_the_rows_that_it_keeps():
    covariates = (
        Covariate("age", np.array([0.1, 0.1, 0.1, 2, 4, 99]), is_categorical=False),
        Covariate("site", np.array([0, 0, 0, 0, 2, 1]), is_categorical=True),
    )
    found = UnitCovariates.of(covariates, np.array([0, 0, 0, 1, 1, -1]))
    assert found.numbers.tolist() == [[0.1], [3]]
    assert found.shares.tolist() == [[0], [0.5]]
