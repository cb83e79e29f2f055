"""The moderated test holds its FDR where each of its guards is needed."""

import warnings
from functools import partial

import numpy as np
import pytest
from helpers import assert_mean_at_most, margin

from benchmarks.simulations import small_studies as studies
from benchmarks.simulations.simulation_error import selection_errors
from skstablefs import ModeratedSelector, marker_table


def fits(scenario, n_runs, **parameters):
    for seed in range(n_runs):
        study = scenario(np.random.default_rng(seed))
        selector = ModeratedSelector(random_state=seed, **parameters)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            selector.fit(study.X, study.y, **study.design)
        yield selector, study


def assert_holds(runs, least_power):
    errors, powers = np.transpose(
        [selection_errors(fit.get_support(), study.is_marker) for fit, study in runs]
    )
    assert_mean_at_most(errors, 0.05)
    assert margin(errors) < 0.06  # or wild runs would widen their own bound
    assert powers.mean() >= least_power - margin(powers)


@pytest.mark.parametrize(
    ("scenario", "least_power"),
    [
        (studies.normal, 0.65),
        (studies.dropouts, 0.55),
        (studies.three_classes, 0.55),
        (studies.noisy_sample, 0.58),
        (studies.many_rise, 0.77),
        (studies.noisy_class, 0.63),
        (studies.uneven_units, 0.7),
        (studies.deeper_class, 0.23),
        (partial(studies.deeper_class, rise_only=True), 0.23),
        (studies.larger_old_units, 0.75),
        (studies.covariate_dropouts, 0.45),
        (studies.covariates_of_eight, 0.4),
        (studies.pairs_and_a_single, 0.6),
        (studies.pairs_as_groups, 0.63),
        (studies.skewed_target, 0.5),
        (partial(studies.many_vanish, p=500), 0.8),
        (partial(studies.shallow_class, p=500), 0.68),
    ],
    ids=lambda x: getattr(getattr(x, "func", x), "__name__", None),
)
def test_the_fdr_holds_with_power(scenario, least_power):
    assert_holds(fits(scenario, 10), least_power)


def test_a_pull_down_warns_and_holds_without_centring():
    X, y = np.random.default_rng(0).normal(20, 0.2, (8, 300)), np.arange(8) // 4
    X[y == 1, :210] += 2  # they rise alike, and so are taken for the scale
    with pytest.warns(UserWarning, match="higher in class 1.*pull-down.*center=False"):
        ModeratedSelector().fit(X, y)
    assert_holds(fits(studies.pull_down, 6, center=False), 0.8)


def test_relabelling_holds_the_error_rate_where_the_model_is_wrong():
    def two_states(rng):
        """Some features are high or low at random, as under a genotype."""
        X = rng.normal(0, 0.2, (8, 300))
        X[:, :60] += rng.choice([-1, 1], (8, 60))
        return studies.Study(X, np.arange(8) // 4, np.zeros(300, bool))

    runs = [fit for fit, _ in fits(two_states, 100)]
    assert np.mean([fit.pvalues_.min() < 0.05 / 300 for fit in runs]) > 0.25
    # The true one may be the best or the second of the 35 splits.
    assert_mean_at_most([fit.get_support().any() for fit in runs], 2 / 35)


@pytest.mark.parametrize(
    ("n", "p", "n_markers"), [(6, 200, 3), (6, 60, 1), (8, 60, 1), (4, 200, 3)]
)
def test_relabelling_keeps_a_few_strong_markers_among_like_features(n, p, n_markers):
    for seed in range(10):
        X = 2 ** np.random.default_rng(seed).normal(20, 0.2, (n, p))
        X[1::2, :n_markers] *= 4
        selector = ModeratedSelector().fit(X, np.arange(n) % 2)
        assert selector.get_support()[:n_markers].all()


@pytest.mark.parametrize("shares", [[0, 0, 0.3, 1, 1, 1], [0, 0, 0, 0, 1, 1]])
def test_a_sample_between_the_classes_or_in_a_small_one_keeps_its_weight(shares):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(6, 2000)) + np.outer(shares, rng.normal(0, 5, 2000))
    selector = ModeratedSelector().fit(X, np.array(shares) == 1)
    assert selector.sample_weights_.min() > 0.8
    assert selector.get_support().mean() > 0.5


def test_the_intervals_of_selected_fold_changes_miss_as_often_as_alpha():
    misses = []
    for seed in range(12):
        model = studies.Model.draw(np.random.default_rng(seed), 3, 3)
        X, y = model.study()[:2]
        table = marker_table(ModeratedSelector().fit(X, y), X, y)
        covers = (table["fold_low"] < model.effects) & (
            model.effects < table["fold_high"]
        )
        misses.append(1 - covers[table["selected"]].mean())
    assert_mean_at_most(misses, 0.05)
    assert np.mean(misses) > 0.025


def test_the_spiked_proteins_are_found(real_data):
    data = real_data("cptac_spike_in")
    rows = data["y"] != "B"
    X, y, labs = (data[name][rows] for name in ("X", "y", "strata"))
    selector = ModeratedSelector().fit(X, y, strata=labs)
    selected, is_spiked = selector.get_support(), data["is_spiked"]
    assert np.sum(selected & is_spiked) > is_spiked.sum() / 2
    assert np.sum(selected & ~is_spiked) <= 3
    assert np.nanmin(selector.log2_fold_change_[selected & is_spiked]) > 0
