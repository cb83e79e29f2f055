"""Background and small structures, in studies that are cut from one real section.

The pixels are those of `bladder`; the animals, the classes and the planted ion are made
up. Each row gives the share of studies with the warning of background, and with any
false marker, and the mean number of false and true markers.
"""

import csv
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.command_line import make_parser, print_head, print_row
from skstablefs import find_markers
from skstablefs._demo.imzml_writer import write_imzml
from skstablefs._utils.rules import silenced

N_ANIMALS, N_PIXELS, N_IN_FOCUS = 16, 320, 3
PLANTED = 985.5  # m/z
Pixels = tuple[np.ndarray, np.ndarray, dict]  # spectra, classes, and keywords


def with_background(
    section: dict, rng: np.random.Generator, shares: tuple, **keywords: str
) -> Pixels:
    """The same muscle in all animals, with each class's share of background."""
    classes = np.repeat(np.arange(N_ANIMALS) % 2, N_PIXELS)
    chances = np.take(shares, classes) * rng.normal(1, 0.15, N_ANIMALS).repeat(N_PIXELS)
    on, off = (
        rng.choice(np.flatnonzero(section["y"] == name), len(classes), replace=False)
        for name in ("muscle", "background")
    )
    X = section["X"][np.where(rng.random(len(classes)) < chances, off, on)]
    return np.c_[X, np.zeros(len(X))], classes, keywords


def with_focus(section: dict, rng: np.random.Generator, is_marker: bool) -> Pixels:
    """Each animal is a strip of muscle, with a focus of three adjacent pixels.

    The planted ion lies in the focus, or else in three adjacent pixels anywhere.
    """
    muscle = np.flatnonzero(section["y"] == "muscle")
    starts = len(muscle) // N_ANIMALS * np.arange(N_ANIMALS)
    starts += rng.integers(len(muscle) // N_ANIMALS - N_PIXELS, size=N_ANIMALS)
    rows = muscle[np.add.outer(starts, np.arange(N_PIXELS)).ravel()]
    sites = np.arange(N_PIXELS) // N_IN_FOCUS
    focus, other = sites == rng.integers(sites[-1], size=(2, N_ANIMALS, 1))
    ion = (focus if is_marker else other).ravel() * rng.uniform(5e3, 2e4, len(rows))
    return np.c_[section["X"][rows], ion], focus.ravel(), {"batch": "animal"}


def write(folder: Path, mz: np.ndarray, X: np.ndarray, classes: np.ndarray) -> None:
    y, x = np.indices((N_ANIMALS, N_PIXELS)).reshape(2, -1) + 1
    spectra = ((mz[row > 0], row[row > 0]) for row in X)
    pixels = ((*at, *each) for *at, each in zip(x, y, spectra, strict=True))
    write_imzml(folder / "A.imzML", pixels, is_centroid=True)
    with (folder / "pixels.csv").open("w", newline="") as file:
        rows = zip(x, y, y, classes, strict=True)
        csv.writer(file).writerows([["x", "y", "animal", "class"], *rows])


def outcome(section: dict, draw: Callable[..., Pixels], seed: int) -> list[float]:
    X, classes, keywords = draw(section, np.random.default_rng(seed))
    with TemporaryDirectory() as name, silenced():
        write(Path(name), np.append(section["mz"], PLANTED), X, classes)
        report = find_markers(
            Path(name, "A.imzML"),
            labels=Path(name, "pixels.csv"),
            label="class",
            group="animal",
            folds=0,
            jobs=1,
            **keywords,
        )
    markers = report.table["mz"][report.table["selected"]]
    is_planted = not X[classes == 0, -1].any()
    n_true = np.sum(is_planted & (np.abs(markers - PLANTED) < 0.01))
    is_warned = any("may be background" in text for text in report._results.warnings)
    return [is_warned, len(markers) > n_true, len(markers) - n_true, n_true]


STUDIES = {
    "muscle alone": partial(with_background, shares=(0, 0)),
    "30% background in both classes": partial(with_background, shares=(0.3, 0.3)),
    "20% against 40% background": partial(with_background, shares=(0.2, 0.4)),
    "the same, with `--pixels tissue`": partial(
        with_background, shares=(0.2, 0.4), pixels="tissue"
    ),
    "a focus like the muscle": partial(with_focus, is_marker=False),
    "a focus with an ion of its own": partial(with_focus, is_marker=True),
}


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("folder", type=Path, help="holds bladder.npz")
    parser.add_argument("--runs", type=int, default=20)
    options = parser.parse_args()
    section = dict(np.load(options.folder / "bladder.npz"))
    print_head("study", "warned", "any false marker", "false markers", "true markers")
    for name, draw in STUDIES.items():
        found = [outcome(section, draw, seed) for seed in range(options.runs)]
        print_row(name, *(f"{mean:.2f}" for mean in np.mean(found, axis=0)))


if __name__ == "__main__":
    main()
