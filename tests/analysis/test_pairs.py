"""Pairs of classes, and the class that sets the signs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from frames import amounts, analyse, frame_of
from numpy.testing import assert_allclose, assert_array_equal
from running import results

from skstablefs import SubsampledAUCSelector


def study(sizes, p=12):
    """Feature j is four times as high in class j."""
    codes = np.repeat(np.arange(len(sizes)), sizes)
    X = amounts(len(codes), p) * 4 ** (codes[:, None] == np.arange(p))
    return frame_of(X, y=np.array(list("abcdefg"))[codes])


def pairs_of(report):
    return dict(list(pd.DataFrame(report.comparisons).groupby(["class", "against"])))


def test_each_pair_is_what_its_own_run_gives():
    table = study([12, 12, 12])
    report, _ = analyse(table)
    pairs = pairs_of(report)
    assert list(pairs) == [("b", "a"), ("c", "a"), ("c", "b")]
    for (own, against), part in pairs.items():
        alone = analyse(table, classes=[own, against])[0].table
        for name in ("feature", "p", "q", "selected", "higher_in", "log2_fold_change"):
            assert_array_equal(part[name], alone[name])
        assert_array_equal(part["median_class"], alone[f"median_{own}"])
        assert_array_equal(part["median_against"], alone[f"median_{against}"])
    assert "  c against b: 2 markers" in str(report)
    assert Path("output/comparisons.csv") in report.write()
    written = pd.read_csv("output/comparisons.csv")
    assert list(written)[:3] == ["feature", "class", "against"]
    assert_allclose(written["q"], report.comparisons["q"])

    analyse(table, classes=["a", "b"])[0].write()
    assert not Path("output/comparisons.csv").exists()


def test_a_file_of_the_users_own_is_kept():
    Path("comparisons.csv").write_text("first,second\na,b\n")
    analyse(study([3, 3]))[0].write(".")
    assert Path("comparisons.csv").read_text() == "first,second\na,b\n"


def test_one_small_pair_gives_all_pairs_the_moderated_test():
    report, _ = analyse(study([20, 20, 4, 4], 40))
    assert isinstance(report.selector, SubsampledAUCSelector)
    assert "each by the moderated test, as some pair has too few" in str(report)
    for (own, against), part in pairs_of(report).items():
        folds = part["log2_fold_change"].iloc[["abcd".index(x) for x in (own, against)]]
        assert_allclose(folds, [2, -2], atol=0.5)
        assert part["selected"][folds.index].all()


def test_a_reference_is_compared_with_each_class():
    report, _ = analyse(study([4, 4, 4]), reference="B")
    pairs = pairs_of(report)
    assert list(pairs) == [("a", "b"), ("c", "b")]
    assert pairs["a", "b"]["log2_fold_change"].iloc[0] > 1
    with pytest.raises(ValueError, match=r"reference names 'z', but .* 'a', 'b', 'c'"):
        analyse(study([4, 4, 4]), reference="z")


def test_past_six_classes_pairs_need_a_reference():
    table = study([3] * 7)
    report, _ = analyse(table, statistic="moderated")
    assert report.comparisons == {}
    assert "Name a class as reference" in str(report)
    assert len(pairs_of(analyse(table, statistic="moderated", reference="a")[0])) == 6


@pytest.mark.parametrize("statistic", ["xi", "moderated"])
def test_with_two_classes_the_reference_sets_the_signs(statistic):
    table = study([10, 10])
    report, _ = analyse(table, statistic=statistic, reference="b")
    renamed = analyse(table.replace({"a": "z"}), statistic=statistic)[0].table
    assert list(report.table) == list(analyse(table, statistic=statistic)[0].table)
    for name in report.table.keys() & renamed.keys() - {"feature", "higher_in"}:
        if name.startswith(("auc", "ci_", "log2_", "fold_")):
            assert_allclose(report.table[name], renamed[name], atol=1e-9, err_msg=name)
    assert report.table["log2_fold_change"][0] > 1
    assert report.table["higher_in"][0] == "a"
    report.write()
    assert "a against b" in results()[1]


def test_a_pair_that_shares_no_batch_is_told_of():
    table = study([12, 12, 12]).assign(plate=np.repeat([1, 2], 18))
    report, warned = analyse(table, batch="plate", statistic="moderated")
    assert list(pairs_of(report)) == [("b", "a"), ("c", "b")]
    assert "In the comparison of a and c: They could not be compared" in warned


def test_a_pair_is_warned_of_swapped_samples_but_not_of_having_no_markers():
    codes = np.repeat([0, 1, 2], 4)
    # Only b differs, but its first sample has changed places with that of a.
    is_raised = (codes == 1) ^ np.isin(np.arange(12), [0, 4])
    X = amounts(12, 300) * 4 ** np.outer(is_raised, np.arange(300) < 100)
    _, warned = analyse(frame_of(X, y=np.array(list("abc"))[codes]))
    of_pairs = [line for line in warned.splitlines() if "In the comparison" in line]
    assert any("of b and c" in line for line in of_pairs)
    assert all("Look for swapped samples" in line for line in of_pairs)
