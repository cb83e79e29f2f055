"""Real habits of data that would give the moderated test false markers or signs."""

import warnings

import numpy as np
import pytest

from skstablefs import ModeratedSelector, marker_table

pytestmark = pytest.mark.filterwarnings("ignore:No features were selected")


@pytest.mark.parametrize("is_numeric", [False, True])
def test_weak_markers_of_one_side_stay_out_of_the_centring(is_numeric):
    """They are precise, so that with their shift they still vary least."""
    rng, is_marker = np.random.default_rng(0), np.arange(200) < 50
    # Either way, the highest class or third lies about 1 above the rest.
    y = np.linspace(0, 2, 40) if is_numeric else np.arange(40) % 2
    logs = rng.normal(20, np.where(is_marker, 0.1, 0.4), (40, 200))
    logs += 0.6 * np.outer(y, is_marker) + rng.normal(0, 0.2, (40, 1))
    is_selected = ModeratedSelector().fit(logs, y).get_support()
    assert is_selected[is_marker].all()
    # Chance gives two false markers, and more than seven once in a thousand studies.
    assert is_selected[~is_marker].sum() <= 7


def test_one_abundant_and_noisy_count_does_not_pass_for_the_depth():
    rng, y = np.random.default_rng(0), np.arange(8) % 2
    means = np.tile(rng.lognormal(5, 1, 300), (8, 1))
    means[:, -30:] = 2  # by which the values are known as counts
    means[y == 1, 1:21] *= 1.6
    means[:, 0] = means.sum(axis=1) * np.repeat([0.3, 1, 2, 4], 2)
    selector = ModeratedSelector(random_state=0).fit(rng.poisson(means), y)
    assert selector._value_kind == "counts"
    assert selector.get_support()[1:21].mean() >= 0.8


def test_a_marker_of_detection_is_higher_where_it_is_detected():
    X, y = 2 ** np.random.default_rng(0).normal(20, 1, (40, 50)), np.arange(40) % 2
    X[y == 1, 0] = 0
    X[1, 0] = 2**20.8
    selector = ModeratedSelector().fit(X, y)
    table = marker_table(selector, X, y)
    assert table["selected"][0]
    assert table["log2_fold_change"][0] > 0
    assert str(table["higher_in"][0]) == "0"
    assert selector._word_difference(table, 0) == "less often detected in 1"


def warnings_of(X, y, **design):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ModeratedSelector().fit(X, y, **design)
    return "\n".join(str(each.message) for each in caught)


def test_replicates_that_were_not_marked_get_a_warning():
    rng, animals = np.random.default_rng(0), np.arange(12) // 2
    X = rng.lognormal(10, 0.5, (6, 100))[animals] * rng.lognormal(0, 0.05, (12, 100))
    X *= rng.lognormal(0, 0.2, (12, 1))
    assert "nearly copies" in warnings_of(X, animals % 2)
    assert "nearly copies" not in warnings_of(X, animals % 2, groups=animals)


def test_a_sample_entered_twice_is_named_and_a_noisy_one_is_no_twin():
    rng, y = np.random.default_rng(0), np.arange(8) % 2
    X = rng.lognormal(10, 0.2, (8, 100))
    X[0] *= rng.lognormal(0, 2, 100)
    assert "nearly copies" not in warnings_of(X, y)
    X[7] = X[3]
    assert "in their class: rows 3, 7." in warnings_of(X, y)
