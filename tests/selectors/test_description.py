"""A fitted selector says what its test did, and a new one needs only a few hooks."""

import pickle

import numpy as np
import pytest
from helpers import ROOT
from numpy.testing import assert_array_equal
from scipy.stats import ttest_ind
from sklearn.base import clone

from skstablefs import (
    OmnibusSelector,
    SubsampledAUCSelector,
    SubsampledXiSelector,
    cross_val_stability,
    marker_table,
    stability_scorer,
)
from skstablefs._design.sample import RawDesign
from skstablefs._design.units import find_units
from skstablefs._inference.findings import Findings
from skstablefs._selectors import Selector
from skstablefs._selectors.description import Description
from skstablefs._utils.references import cited_in

pytestmark = pytest.mark.filterwarnings("ignore:No features were selected")

y = np.repeat(["a", "b"], 40)
X = np.random.RandomState(0).normal(size=(80, 8))
X[40:, 0] += 3
X[40:, 1] -= 3
X[40:, 2] *= 8


class TSelector(Selector):
    """The least that a selector must bring."""

    def __init__(self, *, alpha=0.05, fdr_method="bh", random_state=None):
        self.alpha, self.fdr_method, self.random_state = alpha, fdr_method, random_state

    min_features, max_features = 0, None

    def fit(self, X, y):
        return self._fit(X, RawDesign(y))

    def _make_test(self):
        def test(sample, seed):
            is_later = sample.design.target.codes == 1
            t, p = ttest_ind(sample.X[is_later], sample.X[~is_later])
            units = find_units(sample.design)
            return Findings(scores=abs(t), pvalues=p, is_tested=p == p, units=units)

        return test

    def _describe_test(self):
        return Description("a t-test", "Student's t", [])

    def _table_columns(self, sample):
        return {"log2_fold_change": -self.scores_, "t": self.scores_}


def told(selector, X=X, y=y):
    description = selector.set_params(random_state=0).fit(X, y)._describe()
    return " ".join([description.statistic, *description.sentences]), description


def test_a_selector_without_permutations_works_with_every_tool():
    selector = TSelector().fit(X, y)
    assert selector.get_support(indices=True).tolist() == [0, 1]
    table = marker_table(selector, X, y)
    usual = marker_table(OmnibusSelector(n_permutations=0).fit(X, y), X, y)
    del usual["seed_risk"]  # which only the permutation tests have
    assert list(table) == [*usual, "t"]
    assert_array_equal(table["log2_fold_change"], -selector.scores_)
    assert selector._word_difference(table, 1) == "higher in a"
    assert stability_scorer(2)(selector, X, y) == 1
    assert cross_val_stability(selector, X, y).stable_features(2).tolist() == [0, 1]
    assert "Benjamini and Hochberg" in told(selector)[0]
    with pytest.raises(ValueError, match="alpha must be"):
        TSelector(alpha=5).fit(X, y)
    with pytest.warns(UserWarning, match="no signal was found"):
        TSelector(alpha=1e-6).fit(X[:, 3:], y)


def test_the_methods_claim_only_what_was_drawn():
    text, description = told(SubsampledAUCSelector(min_pvalue=1e-6))
    assert "averaged over 1000 subsamples of size 13" in text
    assert "multilevel splitting (Au and Beck, 2001), down to 1e-06" in text
    assert description.settings["Subsamples"] == "m = 13, ℓ = 1000"
    assert [source[:6] for source in cited_in(text)] == ["Au SK,", "Benjam"]

    text, description = told(SubsampledAUCSelector(subsample_size=None))
    assert "in closed form" in text
    for claim in ("subsample", "permutation"):
        assert claim not in f"{text} {description.settings}".lower()

    assert "from 200 permutations." in told(OmnibusSelector(n_permutations=200))[0]
    assert "over all subsamples" in told(SubsampledXiSelector(n_subsamples="all"))[0]
    assert "between 0.3 and 0.7" in told(SubsampledAUCSelector(min_auc=0.7))[0]
    assert told(OmnibusSelector(n_permutations=0))[1].sentences == []


@pytest.mark.parametrize(
    ("kind", "of_spread"),
    [(SubsampledXiSelector, "no clear shift"), (OmnibusSelector, "differs in spread")],
)
def test_the_words_for_a_difference(kind, of_spread):
    values = X.copy()
    values[60:, 2] = -values[40:60, 2]  # a wider class with no shift at all
    selector = kind(n_permutations=0, random_state=0).fit(values, y)
    table = marker_table(selector, values, y)
    words = [selector._word_difference(table, column) for column in range(3)]
    assert words == ["higher in b", "higher in a", of_spread]


def test_the_words_for_many_classes_and_for_numbers():
    classes = np.repeat(["a", "b", "c"], [20, 20, 40])
    for target, expected in [
        (classes, "lower in c"),
        (X[:, 0], "falls with the target"),
    ]:
        selector = SubsampledXiSelector(n_permutations=0).fit(X, target)
        assert (
            selector._word_difference(marker_table(selector, X, target), 1) == expected
        )


@pytest.mark.filterwarnings("ignore:Class .* has")
def test_a_design_is_small_only_for_lack_of_units():
    assert SubsampledAUCSelector().fit(X[37:43], y[37:43])._is_small
    assert not SubsampledAUCSelector().fit(X, y)._is_small
    with pytest.warns(UserWarning, match="too coarse"):
        coarse = SubsampledXiSelector(subsample_size=2, n_subsamples=1).fit(X, y)
    assert not coarse._is_small


@pytest.mark.parametrize("n_permutations", ["auto", 2000])
def test_the_quicker_clones_agree_with_the_fit(n_permutations):
    selector = OmnibusSelector(n_permutations=n_permutations, random_state=0).fit(X, y)
    sooner = clone(selector).set_params(**selector._params_to_select_sooner()).fit(X, y)
    assert_array_equal(sooner.get_support(), selector.get_support())
    ranked = clone(selector).set_params(**selector._params_to_rank_only()).fit(X, y)
    assert_array_equal(ranked.scores_, selector.scores_)
    assert ranked.n_permutations_ == 0


def test_the_oldest_pickles_describe_themselves():
    old = pickle.loads((ROOT / "tests/released/0.1.0/auc_fitted.pickle").read_bytes())
    assert old._describe().name == "the AUC"
    assert not old._is_small
