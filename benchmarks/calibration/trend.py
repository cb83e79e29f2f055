"""Measure what the gain's removal and groups add, on simulated tissue arrays.

Bins lose the gain by the trend step, and peaks by what the other peaks show of it.
"""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from joblib import Parallel, delayed
from sklearn.utils import Bunch

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations.simulation_error import mean_and_error, selection_errors
from skstablefs import SubsampledAUCSelector, SubsampledXiSelector
from skstablefs._demo.imzml_writer import write_imzml
from skstablefs.datasets import make_maldi_tma
from skstablefs.maldi import (
    MzBinner,
    PeakPicker,
    QuotientNormalizer,
    normalize_trend,
    read_study,
)


def read_peaks(data: Bunch) -> Bunch:
    """Go through a file, as only ``read_study`` removes the gain from peaks."""
    x, y, _ = data.coords.T
    with TemporaryDirectory() as folder:
        slide, labels = Path(folder, "slide.imzML"), Path(folder, "pixels.csv")
        pixels = zip(x, y, [data.mz] * len(x), data.X, strict=True)
        write_imzml(slide, pixels, is_centroid=False)
        table = np.column_stack([x, y, data.cores, data.patients])
        np.savetxt(labels, table, "%d", ",", header="x,y,core,patient", comments="")
        return read_study(slide, labels, core="core", group="patient", features="peaks")


def run(seed: int) -> dict[str, list[float]]:
    warnings.filterwarnings("ignore", "No features were selected")
    data = make_maldi_tma(random_state=seed)
    patients, peaks = data.patients, read_peaks(data)
    picker, binner = PeakPicker(data.mz), MzBinner(data.mz)
    picked = picker.fit_transform(data.X, groups=patients)
    detrended = binner.fit_transform(normalize_trend(data.X, data.cores))
    results = {}
    for name, X, mz, groups in [
        ("peaks", peaks.X, peaks.mz, patients),
        ("peaks, with the gain left in", picked, picker.mz_, patients),
        ("peaks, without groups", peaks.X, peaks.mz, None),
        ("bins", detrended, binner.mz_, patients),
        ("bins, with the gain left in", binner.transform(data.X), binner.mz_, patients),
        ("bins, without groups", detrended, binner.mz_, None),
    ]:
        normalizer = QuotientNormalizer(exclude_markers=True)
        scaled = normalizer.fit_transform(X, data.y, groups=groups)
        is_near = np.abs(mz[:, None] - data.markers) < 0.5
        results[name] = []
        for selector in (SubsampledXiSelector, SubsampledAUCSelector):
            kept = selector(random_state=seed).fit(scaled, data.y, groups).get_support()
            fdp = selection_errors(kept, is_near.any(axis=1))[0]
            # A marker that was not even picked counts against the power.
            results[name] += [fdp, is_near[kept].any(axis=0).mean()]
    return results


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    runs = Parallel(options.jobs)(delayed(run)(seed) for seed in range(options.runs))
    print_head("α = 0.05", "ξ FDR", "ξ power", "AUC FDR", "AUC power")
    for name in runs[0]:
        cells = map(mean_and_error, np.transpose([each[name] for each in runs]))
        print_row(name, *cells)


if __name__ == "__main__":
    main()
