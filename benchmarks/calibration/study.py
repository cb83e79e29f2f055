"""Measure FDR and power through the command's own steps, on simulated studies.

Each has 4 slides, 80 patients and 60 peaks in 1,000 Da, and an axis for each slide.
Peaks stand beside bins, except for flags that only bins have.
"""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from joblib import Parallel, delayed

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations.simulation_error import mean_and_error
from skstablefs import find_markers
from skstablefs._cli.parser import parse
from skstablefs._demo.simulation import PEAK_WIDTH, SimulatedFiles, Simulation
from skstablefs.maldi._bins.recipe import WIDTHS
from skstablefs.maldi._choices import FOR_BINS

UNEVEN, RISING, DOUBLING = (17, 17, 3, 3), [1.35] * 10, [2.0] * 3
TIC = "--normalize tic"
OTHER_WIDTHS = [f"--bin-unit ppm --bin-width {width}" for width in (10, 20, 100)]
# Each study, its flags, and other flags to compare them with.
SCENARIOS = {
    "no markers; 17, 17, 3 and 3 cases": (Simulation(UNEVEN), ["", "--no-split"]),
    "the same, with a slide effect": (
        Simulation(UNEVEN, slide_effect=0.3),
        ["--batch slide", ""],
    ),
    "the same, and 10 peaks rise by 35%": (
        Simulation(UNEVEN, slide_effect=0.3, folds=RISING),
        ["--batch slide"],
    ),
    "10 peaks rise by 35%": (Simulation(folds=RISING), ["", TIC]),
    "3 peaks double": (Simulation(folds=DOUBLING), ["", TIC]),
    "both at once": (Simulation(folds=RISING + DOUBLING), [""]),
    "centroided; 10 peaks rise by 35%": (
        Simulation(folds=RISING, jitter=2),
        ["", TIC, *OTHER_WIDTHS],
    ),
    "centroided; 3 peaks double": (Simulation(folds=DOUBLING, jitter=2), [""]),
    "crowded into 300 Da; 10 peaks rise by 35%": (
        Simulation(folds=RISING, span=300),
        ["", "--normalize none"],
    ),
    "10 adjacent peaks double": (Simulation(folds=[2.0] * 10, are_adjacent=True), [""]),
    "10 adjacent peaks rise by 35%": (
        Simulation(folds=RISING, are_adjacent=True),
        [""],
    ),
    "centroided; 18 peaks rise by 30%": (Simulation(folds=[1.3] * 18, jitter=2), [""]),
    "centroided; 6 of only 20 peaks rise by 30%": (
        Simulation(folds=[1.3] * 6, n_peaks=20, jitter=2),
        [""],
    ),
    "no markers; 17, 17, 3 and 3 cases; coarse channels": (
        Simulation(UNEVEN, spacing=0.3),
        ["", "--batch slide"],
    ),
}


def judge(
    study: SimulatedFiles, flags: str, features: str, jitter: float | None
) -> list[float]:
    """Return the false discovery proportion and the power."""
    tables = ["--labels", study.labels, "--sheet", study.sheet]
    columns = "--label tissue --group patient --core patient --jobs 1"
    words = ["markers", *study.files, *tables, *f"{columns} {flags}".split()]
    keywords = parse(list(map(str, words)))
    del keywords["output"]
    if features == "peaks" and keywords.keys() & FOR_BINS:
        return [np.nan, np.nan]
    with warnings.catch_warnings(action="ignore"):
        table = find_markers(**keywords, features=features, folds=0).table
    selected = table["mz"][table["selected"]]
    # A feature is true if it meets a marker's peak, out to four standard deviations.
    width = keywords.get("bin_width") or WIDTHS["ppm" if jitter else "Da"]
    half = width / 2 if features == "bins" else 0
    reach = (
        study.markers * 1e-6 * (half + 4 * jitter) if jitter else half + 4 * PEAK_WIDTH
    )
    is_true = np.abs(selected[:, None] - study.markers) <= reach
    n_found = is_true.any(axis=0).sum()
    return [
        np.sum(~is_true.any(axis=1)) / max(len(selected), 1),
        n_found / max(len(study.markers), 1),
    ]


def run(simulation: Simulation, variants: list[str], seed: int) -> list[list[float]]:
    with TemporaryDirectory() as folder:
        study = simulation.write(Path(folder), seed)
        return [
            [
                figure
                for features in ("peaks", "bins")
                for figure in judge(
                    study, f"{flags} --seed {seed}", features, simulation.jitter
                )
            ]
            for flags in variants
        ]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--only", default="", help="the studies whose name holds this")
    options = parser.parse_args()
    print_head("study", "flags", "peaks: FDR", "power", "bins: FDR", "power")
    for name, (simulation, variants) in SCENARIOS.items():
        if options.only not in name:
            continue
        runs = Parallel(options.jobs)(
            delayed(run)(simulation, variants, seed) for seed in range(options.runs)
        )
        for flags, figures in zip(variants, np.transpose(runs, (1, 2, 0)), strict=True):
            if not simulation.folds:
                figures[1::2] = np.nan  # there is no power without markers
            shown = ("" if np.isnan(f).any() else mean_and_error(f) for f in figures)
            print_row(name, flags, *shown)


if __name__ == "__main__":
    main()
