"""Stability and accuracy in the report: honest under the null, and never fatal."""

import numpy as np
import pytest
from helpers import margin
from numpy.testing import assert_allclose
from running import QUICK, analysed, command, results, save

from skstablefs import SubsampledAUCSelector, cross_val_stability
from skstablefs._analysis import accuracy, validation
from skstablefs._analysis.folds import deal, independent_sets


def table(X, **facts):
    header = [*facts, *(f"f{j}" for j in range(X.shape[1]))]
    rows = [header, *np.column_stack([*facts.values(), X.round(4).astype(str)])]
    return save("".join(",".join(row) + "\n" for row in rows))


def validated(name, *flags):
    analysis, found = analysed(name, "--label", "y", "--folds", 3, *flags)
    return analysis, found.validation


def with_markers(n=60, shift=4):
    X, y = np.random.default_rng(0).normal(size=(n, 8)), np.arange(n) % 2
    X[:, :2] += shift * y[:, None]
    return X, y


@pytest.fixture(autouse=True)
def _small_forests(monkeypatch):
    monkeypatch.setattr("skstablefs._analysis.prediction.N_TREES", 5)


@pytest.mark.parametrize(
    "design", ["plain", "replicates", "uneven batches", "uneven groups"]
)
def test_random_labels_are_at_chance(design):
    """It would show if the forest could learn the patients, batches or sizes."""
    accuracies = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        batch, X = np.arange(60) // 30, rng.normal(size=(60, 200))
        facts, flags = {"y": rng.permutation(batch)}, []
        if design == "replicates":
            patient = np.repeat(np.arange(60), 3)
            X = X[patient] + rng.normal(0, 0.1, (180, 200))
            facts = {"y": facts["y"][patient], "patient": patient}
            flags = ["--group", "patient"]
        elif design == "uneven groups":
            patient = np.repeat(np.arange(60), 1 + 11 * facts["y"])
            X = rng.normal(size=(len(patient), 20))
            facts = {"y": facts["y"][patient], "patient": patient}
            flags = ["--group", "patient"]
        elif design == "uneven batches":
            y = np.concatenate([rng.permutation(30) < k for k in (6, 24)]).astype(int)
            X = np.maximum(X + np.outer(batch, rng.normal(0, 3, 200)), 0)
            facts, flags = {"y": y, "plate": batch}, ["--batch", "plate"]
        _, found = validated(table(X, **facts), *flags, "--permutations", 50)
        assert found.accuracy.chance == pytest.approx(0.5)
        accuracies.append(found.accuracy.value)
    assert abs(np.mean(accuracies) - 0.5) < margin(accuracies) < 0.12


def test_the_frequencies_are_those_of_the_public_tool():
    X, y = with_markers(shift=1.1)
    analysis, found = validated(table(X, y=y))
    folds = deal(analysis.data.cohort, np.arange(60), 3, seed=0)
    splits = [
        (np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(3)
    ]
    selector = SubsampledAUCSelector(n_subsamples=20, n_permutations=2000)
    with pytest.warns(UserWarning, match="overlap|No features|undefined"):
        report = cross_val_stability(
            selector.set_params(random_state=0), X, y, cv=splits, fit_on="train"
        )
    assert report.selection_frequency.any()
    assert found.training.supports.tolist() == report.supports.tolist()


@pytest.mark.filterwarnings("ignore:No features were", "ignore:The scale is uncertain")
@pytest.mark.parametrize("flags", [[], ["--group", "patient"]])
def test_no_held_out_class_reaches_a_selector_or_a_forest(flags, monkeypatch):
    """Turn the first fold's classes round. That moves the scale of the whole."""
    patient = np.arange(120) // 2
    y, folds = patient % 2, patient // 20
    X = np.random.default_rng(0).lognormal(5, 0.2, (120, 20))
    X[y == 1, :6] *= 1.5
    monkeypatch.setattr(validation, "deal", lambda *_: folds)
    seen = {"fit_fold": [], "centred_ranks": []}

    def spy_on(module, name, position):
        function = getattr(module, name)

        def spy(*arguments):
            seen[name].append(arguments[position].copy())
            return function(*arguments)

        monkeypatch.setattr(module, name, spy)

    spy_on(validation, "fit_fold", 1)
    spy_on(accuracy, "centred_ranks", 0)
    wholes = []
    for labels in (y, np.where(folds == 0, 1 - y, y)):
        facts = {"y": labels} | ({"patient": patient} if flags else {})
        name = table(X, **facts)
        wholes.append(validated(name, "--normalize", "quotient", *flags)[0].data.X)
    assert np.abs(wholes[0] / wholes[1] - 1).max() > 0.05
    for matrices in seen.values():
        assert_allclose(matrices[0], matrices[len(matrices) // 2], rtol=1e-9)


def test_pairs_stay_whole_and_large_batches_are_shared():
    X, y = with_markers()
    pair, plate = np.arange(60) // 2, np.arange(60) // 20
    name = table(X + 9 * pair[:, None], y=y, pair=pair, plate=plate)
    analysis, found = validated(name, "--batch", "pair")
    assert independent_sets(analysis.data.cohort, 3).max() == 29
    assert found.accuracy.value > 0.9
    cohort = validated(name, "--batch", "plate")[0].data.cohort
    folds = deal(cohort, independent_sets(cohort, 3), 3, seed=0)
    assert set(np.bincount(6 * folds + 2 * plate + y)) == {3, 4}


def test_a_large_study_gives_the_forest_a_draw(monkeypatch):
    monkeypatch.setattr("skstablefs._analysis.accuracy.MOST_UNITS", 30)
    X, y = with_markers()
    assert validated(table(X, y=y))[1].accuracy.n_units == 30


def test_the_report_and_the_table_give_the_stability():
    X, y = with_markers()
    assert command(table(X, y=y), "--label", "y", *QUICK, "--folds", 3) == 0
    rows, page = results()
    assert [row["selection_frequency"] for row in rows[:3]] == ["1.0", "1.0", "0.0"]
    assert "Selected in all 3 folds: 2 of " in page
    assert "repeated in 3 folds" in page


def test_too_few_groups_are_told():
    X, y = with_markers(8)
    assert command(table(X, y=y), "--label", "y", *QUICK, "--folds", 5) == 0
    rows, page = results()
    assert "too few independent samples or groups for 5 folds" in page
    assert "selection_frequency" not in rows[0]


def test_a_failing_fold_loses_no_result(monkeypatch):
    monkeypatch.setattr("skstablefs._analysis.validation.fit_fold", None)
    X, y = with_markers()
    assert command(table(X, y=y), "--label", "y", *QUICK, "--folds", 3) == 0
    assert "Stability was not measured. A fold failed" in results()[1]
