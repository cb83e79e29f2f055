"""Measure what each scale does to the FDR, with changes planted in real and made data.

The real pixels are the muscle of ``bladder``, cut into tiles. Half of the tiles are
called cases, so the planted changes are the only true ones.
"""

import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.command_line import make_parser, print_head, print_row
from benchmarks.simulations.simulation_error import mean_and_error
from skstablefs import SubsampledAUCSelector
from skstablefs.maldi import QuotientNormalizer

TILE_WIDTH = 18  # pixels, of which every second one is used
FEWEST_IN_A_TILE = 25
SCALES = {
    "plain median": QuotientNormalizer(),
    "steadiest third": QuotientNormalizer(steady_share=1 / 3),
    "markers excluded": QuotientNormalizer(exclude_markers=True),
}


class Study(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    is_marker: np.ndarray
    groups: np.ndarray | None = None
    strata: np.ndarray | None = None


@cache
def muscle(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return the pixels, and their tiles."""
    section = np.load(folder / "bladder.npz")
    X, coords = section["X"].astype(float), section["coords"]
    is_used = (section["y"] == "muscle") & X.any(axis=1) & (coords % 2 == 0).all(axis=1)
    _, tiles, counts = np.unique(
        coords[is_used] // TILE_WIDTH, axis=0, return_inverse=True, return_counts=True
    )
    is_kept = counts[tiles.ravel()] >= FEWEST_IN_A_TILE
    return X[is_used][is_kept], np.unique(tiles.ravel()[is_kept], return_inverse=True)[
        1
    ]


def pixels(folder: Path, count: int, fold: float, rng: np.random.Generator) -> Study:
    """Raise ``count`` of the ions that most pixels have."""
    X, tiles = muscle(folder)
    y = (rng.permutation(tiles.max() + 1) % 2)[tiles]
    common = np.flatnonzero((X > 0).mean(axis=0) > 0.5)
    is_marker = np.isin(np.arange(X.shape[1]), rng.permutation(common)[:count])
    return Study(X * fold ** np.outer(y, is_marker), y, is_marker, tiles)


def peaks(
    share: float, fold: float, rng: np.random.Generator, *, has_batches: bool = False
) -> Study:
    """Make 60 peaks of 80 samples. Batches hold 17, 17, 3 and 3 of the 40 cases."""
    y = np.repeat([1, 0] * 4, [17, 3, 17, 3, 3, 17, 3, 17])
    strata, is_marker = np.arange(80) // 20, np.arange(60) < share * 60
    X = rng.lognormal(rng.normal(5, 1, 60), rng.uniform(0.1, 0.3, 60), (80, 60))
    X *= rng.lognormal(0, 0.3, (80, 1)) * fold ** np.outer(y, is_marker)
    if not has_batches:
        return Study(X, y, is_marker)
    return Study(X * rng.lognormal(0, 0.3, (4, 60))[strata], y, is_marker, None, strata)


def counts(share: float, rng: np.random.Generator) -> Study:
    """Make 1,000 counts of 24 samples. The cases are 1.6 times as deep."""
    y, is_marker = np.arange(24) % 2, np.arange(1000) < share * 1000
    depths = rng.lognormal(0, 0.2, 24) * 1.6**y
    means = np.outer(depths, rng.lognormal(4, 1.5, 1000)) * 2.0 ** np.outer(
        y, is_marker
    )
    return Study(rng.poisson(rng.gamma(20, means / 20)).astype(float), y, is_marker)


def studies(folder: Path | None) -> dict[str, Callable[[np.random.Generator], Study]]:
    real = {
        "real pixels, no change": partial(pixels, folder, 0, 1.0),
        "3 common ions double": partial(pixels, folder, 3, 2.0),
        "5 common ions rise by half": partial(pixels, folder, 5, 1.5),
        "5 common ions double": partial(pixels, folder, 5, 2.0),
    }
    return (real if folder else {}) | {
        "60 peaks, no change": partial(peaks, 0, 1.0),
        "30% of them double": partial(peaks, 0.3, 2.0),
        "30% rise by a fifth": partial(peaks, 0.3, 1.2),
        "30% double, in uneven batches": partial(peaks, 0.3, 2.0, has_batches=True),
        "60% double": partial(peaks, 0.6, 2.0),
        "1,000 counts, no change": partial(counts, 0),
        "45% of them double": partial(counts, 0.45),
    }


def judge(study: Study, normalizer: QuotientNormalizer) -> tuple[float, float]:
    """Return the false discovery proportion and the power of Mann–Whitney with BH."""
    design = {"groups": study.groups, "strata": study.strata}
    selector = SubsampledAUCSelector(
        subsample_size=None, fdr_method="bh", min_pvalue=1, random_state=0
    )
    with warnings.catch_warnings(action="ignore"):
        scaled = normalizer.fit_transform(study.X, study.y, **design)
        is_selected = selector.fit(scaled, study.y, **design).get_support()
    n_true = np.sum(is_selected & study.is_marker)
    n_false = is_selected.sum() - n_true
    return n_false / max(is_selected.sum(), 1), n_true / max(study.is_marker.sum(), 1)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="that holds bladder.npz")
    parser.add_argument("--runs", type=int, default=100)
    options = parser.parse_args()
    print_head("study", *(x for name in SCALES for x in (f"{name}: FDR", "power")))
    for name, make in studies(options.folder).items():
        made = (make(np.random.default_rng(seed)) for seed in range(options.runs))
        runs = [[judge(study, each) for each in SCALES.values()] for study in made]
        figures = np.reshape(runs, (options.runs, -1)).T
        print_row(name, *map(mean_and_error, figures))


if __name__ == "__main__":
    main()
