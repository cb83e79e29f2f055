"""Compare the stability of five rankings, then tune for stability and accuracy.

Run it alone for simulated data, or on an .npz file of X, y and perhaps groups.
"""

import argparse
from pathlib import Path

import numpy as np
import sklearn
from example_data import (
    add_data_argument,
    add_output_argument,
    escape_unprintable,
    load_or_simulate,
)
from methods import four_methods
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import SelectKBest, VarianceThreshold, f_classif
from sklearn.model_selection import GridSearchCV, StratifiedGroupKFold
from sklearn.pipeline import Pipeline, make_pipeline

from skstablefs import SubsampledXiSelector, cross_val_stability, stability_scorer
from skstablefs.plot import SelectionDisplay, StabilityDisplay

FOLDS = StratifiedGroupKFold(4, shuffle=True, random_state=0)


def compare(X: np.ndarray, y: np.ndarray, groups: np.ndarray, output: Path) -> None:
    s = max(X.shape[1] // 10, 1)
    methods = four_methods("auto", n_permutations=0, min_features=s)
    for selector in methods.values():
        selector.set_fit_request(groups=True)
    # F is undefined for a column that is constant in a fold.
    methods["f_classif"] = make_pipeline(
        VarianceThreshold(), SelectKBest(f_classif, k=s)
    )
    reports = {
        name: cross_val_stability(method, X, y, cv=FOLDS, params={"groups": groups})
        for name, method in methods.items()
    }
    display = StabilityDisplay(reports).plot()
    display.figure_.savefig(output / "stability.png", dpi=110)
    print(
        f"\nIn the top {s} of all four folds ({display.chance[s - 1]:.1f} by chance):"
    )
    for name, report in reports.items():
        count = report.stable_counts[s - 1]
        print(f"  {name:<15}{count:>5}   Nogueira {report.nogueira:.2f}")
    print(f"\nThe report of subsampled xi:\n{reports['subsampled xi']}")


def most_stable_of_the_accurate(results: dict[str, np.ndarray]) -> int:
    """Choose the most stable setting within a standard error of the best accuracy."""
    accuracy = results["mean_test_accuracy"]
    error = results["std_test_accuracy"][accuracy.argmax()] / np.sqrt(
        FOLDS.n_splits - 1
    )
    is_accurate = accuracy >= accuracy.max() - error
    return int(np.where(is_accurate, results["mean_test_stability"], -np.inf).argmax())


def tune(X: np.ndarray, y: np.ndarray, groups: np.ndarray, output: Path) -> None:
    selector = SubsampledXiSelector(min_features=1, random_state=0)
    forest = RandomForestClassifier(random_state=0)
    search = GridSearchCV(
        Pipeline(
            [("select", selector.set_fit_request(groups=True)), ("forest", forest)]
        ),
        {"select__subsample_size": [8, 16, 32], "select__n_subsamples": [100, 1000]},
        scoring={
            "stability": stability_scorer().set_score_request(groups=True),
            "accuracy": "balanced_accuracy",
        },
        refit=most_stable_of_the_accurate,
        cv=FOLDS,
        n_jobs=-1,
    )
    results = search.fit(X, y, groups=groups).cv_results_
    print("\nsubsample_size  n_subsamples  stability  accuracy")
    for i, setting in enumerate(results["params"]):
        print(
            f"{setting['select__subsample_size']:>14}"
            f"{setting['select__n_subsamples']:>14}"
            f"{results['mean_test_stability'][i]:>11.2f}"
            f"{results['mean_test_accuracy'][i]:>10.3f}"
            + ("  chosen" if i == search.best_index_ else "")
        )
    display = SelectionDisplay.from_estimator(search.best_estimator_)
    display.figure_.savefig(output / "selection.png", dpi=110)


def main() -> None:
    escape_unprintable()
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_argument(parser)
    add_output_argument(parser)
    options = parser.parse_args()
    data = load_or_simulate(options.data)
    options.output.mkdir(parents=True, exist_ok=True)
    sklearn.set_config(enable_metadata_routing=True)
    compare(*data, options.output)
    tune(*data, options.output)
    print(f"\nWrote stability.png and selection.png to {options.output}")


if __name__ == "__main__":
    main()
