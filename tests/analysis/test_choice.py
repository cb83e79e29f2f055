"""Which test runs, what the report says of it, and the rule for the FDR."""

import re

import numpy as np
import pytest
from frames import amounts, analyse, frame_of, markers
from numpy.testing import assert_allclose
from running import results
from scipy.stats import false_discovery_control

from skstablefs import AdjustedRankSelector, ModeratedSelector, SubsampledAUCSelector


def study(n, p=200, n_markers=3, **facts):
    X, y = amounts(n, p), np.tile(["control", "treated"], n // 2)
    X[1::2, :n_markers] *= 4
    return frame_of(X, y=y, **facts)


def test_a_small_study_gets_the_moderated_test_and_is_told_why():
    report, warned = analyse(study(8), folds=None)
    assert isinstance(report.selector, ModeratedSelector)
    assert markers(report) == [0, 1, 2]
    assert not warned
    why = "the samples are too few for the AUC"
    assert f"Tested by the moderated test, as {why}" in str(report)
    assert "Selected in all 4 folds" in str(report)
    report.write()
    rows, page = results()
    assert f"That test was chosen as {why}" in page
    assert "moderated F test (Smyth, 2004)" in page
    assert "permutations" not in page
    assert list(rows[0])[-3:] == ["selection_frequency", "fold_low", "fold_high"]


@pytest.mark.parametrize(
    "keywords",
    [
        {"statistic": "auc"},
        {"subsample_size": 4},
        {"subsamples": 1000},
        {"permutations": "auto"},
        {"min_auc": 0.6},
    ],
    ids=str,
)
def test_the_aucs_own_choices_mean_the_auc_alone(keywords):
    report, warned = analyse(study(8), **keywords)
    assert isinstance(report.selector, SubsampledAUCSelector)
    assert "statistic='moderated'" in warned
    assert "limma" not in warned


def test_a_small_study_keeps_what_the_auc_selects():
    report, _ = analyse(study(14, 60, n_markers=20))
    assert isinstance(report.selector, SubsampledAUCSelector)
    assert markers(report) == list(range(20))
    assert "Try statistic='moderated'" in str(report)


def test_a_large_study_without_markers_stays_with_the_auc():
    report, warned = analyse(study(60, 20, n_markers=0))
    assert isinstance(report.selector, SubsampledAUCSelector)
    assert "no signal was found" in warned
    assert "moderated" not in str(report) + warned


@pytest.mark.parametrize("normalize", [None, "none", "tic"])
def test_only_an_explicit_scale_turns_centring_off(normalize):
    report, _ = analyse(study(8), normalize=normalize)
    assert report.selector.center == (normalize is None)
    assert report.selector.log_


def test_a_noisy_sample_is_named_in_the_moderated_tests_warnings():
    X = np.random.default_rng(0).poisson(20, (8, 300)).astype(float)
    X[5] = np.random.default_rng(1).poisson(0.5, 300)
    table = frame_of(X, y=["a", "b"] * 4)
    assert "'S5'" in analyse(table, group=None, statistic="moderated")[1]


@pytest.mark.parametrize(
    ("n", "expected"), [(38, ModeratedSelector), (40, AdjustedRankSelector)]
)
def test_covariates_choose_their_test(n, expected):
    age = np.random.default_rng(0).uniform(20, 80, n).round()
    report, _ = analyse(study(n, 12, age=age), covariate="age")
    assert isinstance(report.selector, expected)
    assert markers(report) == [0, 1, 2]
    assert "as there are covariates" in str(report)


@pytest.mark.parametrize("statistic", ["auc", "xi", "omnibus", "moderated", "adjusted"])
def test_either_rule_works_for_each_test(statistic):
    table = study(30, 12)
    by, bh = (analyse(table, statistic=statistic, fdr=x)[0] for x in ("by", "bh"))
    assert (by.selector.fdr_method, bh.selector.fdr_method) == ("by", "bh")
    assert "q_bh" not in bh.table
    assert_allclose(by.table["q_bh"], false_discovery_control(by.table["p"]))
    assert (by.table["q_bh"] < by.table["q"]).any()
    told = re.search(r"Hochberg's rule.* would select (\d+)", str(by))
    assert int(told[1]) == len(markers(bh))


def test_the_seed_risk_follows_the_released_columns_and_is_summed():
    report = analyse(study(30, 12))[0]
    assert list(report.table)[-2:] == ["seed_risk", "q_bh"]
    told = re.search(r"Another seed is expected to decide (\d+)", str(report))
    assert int(told[1]) == round(report.selector.seed_risk_.sum())
    assert "seed" not in str(analyse(study(30, 12), statistic="moderated")[0])


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"covariate": "age", "statistic": "xi"}, "statistic='xi' can't adjust"),
        ({"covariate": "age", "min_auc": 0.7}, "min_auc can't adjust"),
        ({"target_type": "continuous", "statistic": "auc"}, "no continuous target"),
        ({"event": "died", "statistic": "moderated"}, "use statistic='adjusted'"),
        ({"event": "died", "target_type": "classes"}, "is a time, and no class"),
        ({"event": "died", "reference": "a"}, "reference is for classes"),
        ({"covariate": "Y"}, "'Y' is named twice"),
        ({"fdr": "holm"}, "fdr must be 'by' or 'bh'"),
    ],
)
def test_choices_that_clash_are_refused_before_any_reading(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        analyse("absent.csv", **keywords)


def test_a_study_of_noise_is_not_told_to_look_for_swapped_samples():
    report, _ = analyse(study(8, n_markers=0))
    assert report.selector._least_qvalue > report.selector.alpha
    assert "swapped" not in str(report)
