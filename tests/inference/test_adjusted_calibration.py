"""The adjusted test holds its level under confounding, and finds planted changes."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean_at_most, margin

from benchmarks.calibration.adjusted import (
    adjusted,
    auc_with,
    cox_score,
    least_squares,
    made_up_classes,
    unadjusted,
)
from benchmarks.simulations import confounded_studies as studies

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(No features were selected|were left out of the tests)"
)


def rates(simulate, methods, level, runs):
    """Return the share of rejected columns, for each method and run."""
    drawn = [simulate(np.random.default_rng(seed)) for seed in range(runs)]
    return np.array([[np.mean(m(study) <= level) for study in drawn] for m in methods])


def assert_above(samples, level):
    assert np.mean(samples) - margin(samples) > level


NOISE = {
    "curved": partial(studies.cohort, n=200, shape="curved", confounding="kinked"),
    "zeros": partial(studies.cohort, n=100, shape="zeros", confounding="rare cases"),
    "counts": partial(studies.cohort, n=100, shape="counts", confounding="run order"),
    "three classes": partial(studies.three_classes, n=90, shape="step"),
    "sites": partial(studies.sites, n=200, shape="curved", size=8),
    "matched sets": partial(studies.matched_sets, n=120, shape="curved", size=3),
    "large cases": partial(studies.replicates, n=60, shape="zeros", follow="class"),
    "survival": partial(studies.confounded_survival, n=100, shape="curved"),
    "censoring": partial(studies.survival, n=100, censoring=1.5),
    "partly paired": partial(studies.partly_paired, counts=(10, 5, 20), zeros=0.5),
    **{
        kind: partial(studies.beyond_curves, n=200, kind=kind)
        for kind in ("numbered batches", "age by sex", "age by site")
    },
}


@pytest.mark.parametrize("name", NOISE)
def test_noise_holds_the_level(name):
    assert_mean_at_most(
        rates(partial(NOISE[name], p=400), [adjusted], 0.01, 12)[0], 0.01
    )


def test_curves_hold_the_level_where_lines_do_not():
    def simulate(rng):
        """The young and the old are ill more often, and have higher values."""
        age = rng.uniform(-2, 2, 200)
        X = age[:, None] ** 2 + rng.normal(size=(200, 200))
        return studies.Study(
            X, age**2 > rng.logistic(1.3, size=200), {"covariates": age}
        )

    ours, lines = rates(simulate, [adjusted, least_squares], 0.05, 20)
    assert_mean_at_most(ours, 0.05)
    assert_above(lines, 0.05)


def test_tied_times_neither_lose_the_level_nor_waste_it():
    def simulate(rng):
        """Half of those at risk die each year."""
        y = np.rec.fromarrays([rng.random(100) < 0.9, rng.geometric(0.5, 100)])
        return studies.Study(rng.normal(size=(100, 1000)), y, {})

    (ours,) = rates(simulate, [adjusted], 0.05, 10)
    assert_mean_at_most(ours, 0.05)
    assert_above(ours, 0.025)


def test_many_covariates_hold_the_level_of_survival():
    def simulate(rng):
        y = studies.survival(rng, 100, 1).y
        covariates = {"covariates": rng.normal(size=(100, 20))}
        return studies.Study(rng.normal(size=(100, 400)), y, covariates)

    assert_mean_at_most(rates(simulate, [adjusted], 0.05, 30)[0], 0.05)


def test_a_rare_feature_holds_the_level_where_the_score_test_does_not():
    simulate = partial(studies.survival, n=100, p=5000, zeros=0.97, events=0.9)
    ours, cox = rates(simulate, [adjusted, cox_score], 0.001, 16)
    assert_mean_at_most(ours, 0.001)
    assert_above(cox, 0.001)


@pytest.mark.slow
def test_sizes_that_follow_a_covariate_pass_for_no_marker():
    simulate = partial(studies.replicates, n=100, p=500, shape="zeros", follow="age")
    assert_mean_at_most(rates(simulate, [adjusted], 0.05, 60)[0], 0.05)


@pytest.mark.parametrize(
    ("simulate", "peer", "share"),
    [
        (
            partial(studies.cohort, n=100, shape="linear", effect=0.9),
            least_squares,
            0.7,
        ),
        (partial(studies.cohort, n=100, shape="curved", effect=0.9), least_squares, 1),
        (partial(studies.survival, n=200, effect=0.5), cox_score, 0.85),
        *(
            (
                partial(studies.partly_paired, counts=(15, 15, 15), effect=0.8),
                partial(auc_with, role),
                1,
            )
            for role in ("groups", "strata")
        ),
    ],
    ids=["linear", "curved", "survival", "groups alone", "strata alone"],
)
def test_power_beside_a_peer(simulate, peer, share):
    runs = 50 if peer is least_squares else 20  # its lead is the hardest to bound
    ours, theirs = rates(partial(simulate, p=100), [adjusted, peer], 0.001, runs)
    assert_above(ours - share * theirs, 0)


@pytest.mark.parametrize(
    ("counts", "correlation", "effect", "rows"),
    [((1, 30, 30), 0, 0.9, slice(2, None)), ((20, 30, 30), 0.95, 0.3, slice(40))],
    ids=["one pair beside single units", "noisy single units beside close pairs"],
)
def test_a_weak_part_does_not_drown_a_strong_one(counts, correlation, effect, rows):
    def of_the_strong_part(study):
        X, y, design = study
        return adjusted(
            studies.Study(X[rows], y[rows], {"groups": design["groups"][rows]})
        )

    simulate = partial(
        studies.partly_paired,
        counts=counts,
        p=200,
        correlation=correlation,
        effect=effect,
    )
    joined, alone = rates(simulate, [adjusted, of_the_strong_part], 0.001, 10)
    assert_mean_at_most(alone - joined, 0)


def test_pairs_that_lack_a_feature_do_not_drown_the_single_units():
    rng = np.random.default_rng(0)
    X, y, design = studies.partly_paired(rng, (4, 60, 60), 1000, zeros=0.7, effect=0.8)
    X[:8], age = 0, rng.normal(size=len(y))
    joined = adjusted(studies.Study(X, y, design | {"covariates": age}))
    alone = adjusted(studies.Study(X[8:], y[8:], {"covariates": age[8:]}))
    assert np.mean(alone <= 0.001) > 0.3
    assert_mean_at_most(1.0 * (alone <= 0.001) - (joined <= 0.001), 0)


def test_classes_that_follow_real_covariates(data_folder):
    X, facts = (
        pd.read_csv(data_folder / "tables" / f"w4m_{name}.tsv", sep="\t", index_col=0)
        for name in ("dataMatrix", "sampleMetadata")
    )
    simulate = partial(
        made_up_classes,
        X=X[facts.index].to_numpy().T,
        facts=facts[["age", "bmi"]].to_numpy(),
    )
    ours, plain = rates(simulate, [adjusted, unadjusted], 0.01, 50)
    assert_mean_at_most(ours, 0.01)
    assert_above(plain, 0.01)
    assert_above(rates(partial(simulate, effect=1), [adjusted], 0.01, 10)[0], 0.8)
