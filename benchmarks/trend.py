"""Measure what trend normalisation and groups add, on simulated tissue arrays."""

import warnings

import numpy as np
from command_line import make_parser
from joblib import Parallel, delayed
from simulation_error import mean_and_error, selection_errors

from skstablefs import SubsampledAUCSelector, SubsampledXiSelector
from skstablefs.datasets import make_maldi_tma
from skstablefs.maldi import MzBinner, QuotientNormalizer, normalize_trend


def run(seed: int) -> dict[str, list[float]]:
    warnings.filterwarnings("ignore", "No features were selected")
    data = make_maldi_tma(random_state=seed)
    normalized, binner = normalize_trend(data.X, data.cores), MzBinner(data.mz)
    results = {}
    for name, X, groups in [
        ("trend and groups", normalized, data.patients),
        ("no trend", data.X, data.patients),
        ("no groups", normalized, None),
    ]:
        binned = QuotientNormalizer().fit_transform(binner.fit_transform(X))
        results[name] = []
        is_marker = np.isin(binner.mz_, data.markers)
        for selector in (SubsampledXiSelector, SubsampledAUCSelector):
            fitted = selector(random_state=seed).fit(binned, data.y, groups)
            results[name] += selection_errors(fitted.get_support(), is_marker)
    return results


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    runs = Parallel(options.jobs)(delayed(run)(seed) for seed in range(options.runs))
    print(f"| α = 0.05 | ξ FDR | ξ power | AUC FDR | AUC power |\n{'|---' * 5}|")
    for name in runs[0]:
        cells = map(mean_and_error, np.transpose([each[name] for each in runs]))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
