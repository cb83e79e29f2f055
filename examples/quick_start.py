"""Put a selector before a forest, and tune the size and number of its subsamples.

Run it alone for simulated data, or on an .npz file of X, y and perhaps groups.
"""

import argparse
import time

import numpy as np
import sklearn
from example_data import add_data_argument, escape_unprintable, load_or_simulate
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import GridSearchCV, StratifiedGroupKFold, cross_val_score
from sklearn.pipeline import Pipeline

from skstablefs import SubsampledXiSelector


def main() -> None:
    escape_unprintable()
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_argument(parser)
    X, y, groups = load_or_simulate(parser.parse_args().data)
    start = time.perf_counter()

    # Routing hands the groups to the splitters and to the selector.
    sklearn.set_config(enable_metadata_routing=True)
    selector = SubsampledXiSelector(min_features=1, random_state=0)
    forest = RandomForestClassifier(random_state=0)
    search = GridSearchCV(
        Pipeline(
            [("select", selector.set_fit_request(groups=True)), ("forest", forest)]
        ),
        {"select__subsample_size": [10, 25], "select__n_subsamples": [100, 1000]},
        scoring="balanced_accuracy",
        cv=StratifiedGroupKFold(3, shuffle=True, random_state=0),
        n_jobs=-1,
    )
    best = search.fit(X, y, groups=groups).best_estimator_["select"]
    print(f"Best of the grid: {best.n_subsamples} subsamples of {best.subsample_size}")
    print(f"Kept {best.get_support().sum():,} of {X.shape[1]:,} features. The first:")
    for j in np.argsort(best.ranking_)[:5]:
        sign = "<=" if best.pvalue_is_bound_[j] else "="
        print(
            f"  column {j}: xi = {best.scores_[j]:.3f}, "
            f"p {sign} {best.pvalues_[j]:.2g}, q {sign} {best.qvalues_[j]:.2g}"
        )

    # The search is repeated in each fold, so that tuning cannot flatter the result.
    print("Cross-validated balanced accuracy:")
    folds = StratifiedGroupKFold(5, shuffle=True, random_state=1)
    for name, model in [("with selection", search), ("without", forest)]:
        scores = cross_val_score(
            model,
            X,
            y,
            cv=folds,
            scoring="balanced_accuracy",
            params={"groups": groups},
        )
        spread = f"folds {scores.min():.2f} to {scores.max():.2f}"
        print(f"  {name}: {scores.mean():.3f} ({spread})")
    print(f"Took {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
