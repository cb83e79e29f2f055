"""Logs, Ct values, and values beyond an assay's range."""

import numpy as np
import pytest
from exports import write
from numpy.testing import assert_allclose, assert_array_equal
from running import analysed

from skstablefs import ModeratedSelector, SubsampledAUCSelector, marker_table

LOGS = {
    "log2": np.log2,
    "log10": np.log10,
    "ln": np.log,
    "ct": lambda X: 45 - np.log2(X),
}
Y = np.repeat(["a", "b"], 15)  # odd, so that a median is one sample's value


@pytest.fixture
def amounts():
    """The first three of 40 features are eight times as high in the class b."""
    rng = np.random.default_rng(0)
    X = 2 ** (rng.uniform(10, 20, 40) + rng.normal(0, 0.3, (len(Y), 40)))
    X[Y == "b", :3] *= 8
    return X


def saved(X, cells=()):
    rows = [[f"S{i}", Y[i], *own] for i, own in enumerate(X.tolist())]
    for (i, j), cell in dict(cells).items():
        rows[i][j + 2] = cell
    return write("t.csv", [["id", "class", *(f"P{j}" for j in range(40))], *rows])


def run(X, *flags, cells=()):
    found, told = analysed(saved(X, cells), "--label", "class", *flags)
    return found.table, " ".join(told.warnings)


@pytest.mark.parametrize("values", LOGS)
@pytest.mark.parametrize("test", ["auc", "moderated"])
def test_logs_give_the_effects_of_their_amounts(amounts, values, test):
    expected, _ = run(amounts, "--statistic", test)
    table, _ = run(LOGS[values](amounts), "--statistic", test, "--values", values)
    assert_allclose(table["log2_fold_change"][:3], 3, atol=0.4)
    for name in {"log2_fold_change", "auc", "fold_low"} & expected.keys():
        assert_allclose(table[name], expected[name], atol=0.02)
    assert_array_equal(table["higher_in"][:3], "b")
    assert_allclose(table["median_a"], LOGS[values](expected["median_a"]))


@pytest.mark.parametrize("values", ["log10", "ct"])
@pytest.mark.parametrize("scale", ["quotient", "tic"])
def test_logs_are_scaled_as_their_amounts(amounts, values, scale):
    amounts[Y == "b"] *= 3
    expected, _ = run(amounts, "--normalize", scale)
    table, _ = run(LOGS[values](amounts), "--normalize", scale, "--values", values)
    assert_allclose(table["log2_fold_change"], expected["log2_fold_change"], atol=1e-6)
    assert "differ in scale" in run(LOGS[values](amounts), "--values", values)[1]


def test_the_folds_scale_logs_anew_as_their_amounts(amounts):
    amounts[Y == "b"] *= 3
    flags = ["--label", "class", "--normalize", "quotient", "--folds", 3]
    _, linear = analysed(saved(amounts), *flags)
    _, logged = analysed(saved(np.log(amounts)), *flags, "--values", "ln")
    supports = logged.validation.training.supports
    assert_array_equal(supports, linear.validation.training.supports)
    assert supports.any()


def test_zeros_among_logs_stay_lowest_and_have_no_fold_change(amounts):
    X = np.log2(amounts)
    X[Y == "a", 5] = 0
    table, _ = run(X, "--values", "log2", "--normalize", "tic")
    assert table["median_a"][5] == 0
    assert np.isnan(table["log2_fold_change"][5])
    assert "pass --values log2" in run(X)[1]


def test_suspected_logs_get_a_warning_until_the_values_are_named(amounts):
    assert "--values" not in run(amounts)[1]
    assert "pass --values log2" in run(np.log2(amounts))[1]
    assert "--values" not in run(np.log2(amounts), "--values", "linear")[1]
    with pytest.raises(ValueError, match="too far apart for --values log2"):
        run(amounts, "--values", "log2")


@pytest.mark.parametrize("n_classes", [2, 3])
@pytest.mark.parametrize("is_moderated", [False, True])
def test_marker_table_turns_the_effects_of_ct_values(amounts, n_classes, is_moderated):
    y = Y if n_classes == 2 else np.repeat(["a", "b", "c"], [15, 8, 7])
    selector = SubsampledAUCSelector(random_state=0)
    selector = ModeratedSelector(log=False) if is_moderated else selector
    ct = LOGS["ct"](amounts)
    expected = marker_table(selector.fit(-ct, y), -ct, y, values="log2")
    table = marker_table(selector.fit(ct, y), ct, y, values="ct")
    for name in list(table)[7:]:
        if name == "higher_in":
            assert_array_equal(table[name], expected[name])
        else:
            sign = -1 if name.startswith("median") else 1
            assert_allclose(table[name], sign * expected[name], atol=1e-6)


def test_undetermined_is_the_highest_ct(amounts, read):
    ct, cells = LOGS["ct"](amounts), {(i, 0): "Undetermined" for i in range(10)}
    table, _ = run(ct, "--values", "ct", cells=cells)
    assert (table["higher_in"][0], table["auc"][0]) == ("b", 1)
    assert_allclose(table["detected_a"][0], 5 / 15)
    X = read("t.csv", values="ct").X
    assert (X[:10, 0] > X[10:].max()).all()
    assert_array_equal(X[10:], ct[10:])
    for flags in ([], ["--missing", "lowest"]):
        with pytest.raises(ValueError, match="Pass --values ct"):
            run(ct, *flags, cells=cells)
    with pytest.raises(ValueError, match="'<12' among its Ct values"):
        run(ct, "--values", "ct", cells={(0, 0): "<12"})


@pytest.mark.parametrize("word", [">5000", "> 1,5", ">ULOQ", "≥ 9 pg/mL", "OOR >"])
def test_values_above_the_range_rank_highest(amounts, word):
    table, _ = run(amounts, cells={(i, 0): word for i in range(15, 27)})
    assert (table["higher_in"][0], table["auc"][0]) == ("b", 1)


def test_values_above_the_range_are_taken_at_the_limit(amounts, read):
    X = read(saved(amounts, {(0, 0): ">9e9", (1, 1): ">ULOQ"})).X
    assert X[0, 0] == 9e9
    assert X[1, 1] > np.delete(X[:, 1], 1).max()
    assert_allclose(X[1, 1], amounts[:, 1].max())
    rows = [[f"S{i}", Y[i], "IL6", cell] for i, cell in [(0, 3.5), (1, ">70")]]
    rows += [[f"S{i}", Y[i], "IL6", 1.5] for i in (20, 21)]
    found = read(
        [["tube", "class", "assay", "pg"], *rows], long=["tube", "assay", "pg"]
    )
    assert found.X.ravel().tolist() == [3.5, 70, 1.5, 1.5]


def test_bands_of_age_are_no_feature(amounts, read):
    found = read(saved(amounts, {(i, 0): ["<50", ">50"][i % 2] for i in range(30)}))
    assert found.names[0] == "P1"
    assert found.samples["P0"][1] == ">50"
