"""A simulated study on disk, for the demo, the tests and the benchmarks."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import factorial
from pathlib import Path
from string import ascii_uppercase
from uuid import NAMESPACE_OID, uuid5

import numpy as np

from .imzml_writer import Pixel, write_imzml

PEAK_WIDTH = 0.15  # the standard deviation of a profile's peak, in Da
_LOWEST_MZ, _CORES_PER_ROW = 800, 5
# Standard deviations of log intensities, as in make_maldi_tma.
_PATIENT_EFFECT, _PIXEL_NOISE, _CHANNEL_NOISE = 0.15, 0.25, 0.15
_ION_COUNT, _GAIN = 0.3, 0.3
_ISOTOPES, _NEUTRON = 4, 1.00335
_NOISE_PEAKS = 20  # in each centroided spectrum


@dataclass(frozen=True)
class SimulatedFiles:
    files: list[Path]
    labels: Path  # slide, x, y and patient
    sheet: Path  # patient and tissue
    markers: np.ndarray  # their m/z

    @property
    def description(self) -> str:
        planted = ", ".join(f"{mz:g}" for mz in np.sort(self.markers))
        return (
            f"The data in {self.sheet.parent} are simulated, with markers planted at "
            f"m/z {planted}."
        )


@dataclass(frozen=True)
class Simulation:
    """Slides with a round core for each patient, and an m/z axis for each slide."""

    cases: Sequence[int] = (10, 10, 10, 10)  # the tumours on each slide
    patients_per_slide: int = 20
    n_peaks: int = 60
    span: int = 1000  # of the m/z axis, in Da
    folds: Sequence[float] = ()  # each marker's height in tumour, over that in stroma
    slide_effect: float = 0.0  # standard deviation of a peak's log height
    spacing: float = 0.1  # of the channels, in Da, give or take 5% for each slide
    jitter: float | None = None  # centroids, whose m/z has this deviation in ppm
    radius: float = 2.0  # of a core, in pixels
    is_centred: bool = False  # peaks lie in the middle of 1 Da bins
    is_lifelike: bool = False  # profiles have isotopes, and a hump in their baseline
    are_adjacent: bool = False  # the markers are neighbours, in the middle of the axis

    def write(self, folder: Path, seed: int) -> SimulatedFiles:
        folder.mkdir(parents=True, exist_ok=True)
        rng, n = np.random.default_rng(seed), self.n_peaks
        room = self.span // n  # for each peak, which keeps clear of the others
        last = room - _ISOTOPES if self.is_lifelike else room - 1
        peaks = _LOWEST_MZ + room * np.arange(n) + rng.integers(2, last, n)
        peaks = peaks + (0.5 if self.is_centred else rng.random(n))
        peaks = np.roll(peaks, n // 2) if self.are_adjacent else rng.permutation(peaks)
        typical = rng.normal(2.0, 0.5, n)
        shifts = np.pad(np.log(self.folds), (0, n - len(self.folds)))
        files, labels, sheet = [], [], list[tuple[str, str]]()
        for name, n_cases in zip(ascii_uppercase, self.cases, strict=False):
            is_case = rng.permutation(self.patients_per_slide) < n_cases
            heights = typical + rng.normal(0, self.slide_effect, n)
            heights = rng.normal(heights + np.outer(is_case, shifts), _PATIENT_EFFECT)
            cores = [self._core(at, rng) for at in range(len(is_case))]
            files.append(folder / f"{name}.imzML")
            draw = self._profiles if self.jitter is None else self._centroids
            pixels = draw(peaks, zip(cores, heights, strict=True), rng)
            uuid = uuid5(NAMESPACE_OID, f"{self} {seed} {name}")  # for the same bytes
            write_imzml(
                files[-1], pixels, is_centroid=self.jitter is not None, uuid=uuid
            )
            for core, has_tumour in zip(cores, is_case, strict=True):
                patient = f"P{len(sheet) + 1}"
                sheet.append((patient, "tumour" if has_tumour else "stroma"))
                labels += [(name, x, y, patient) for x, y in core.tolist()]
        return SimulatedFiles(
            files,
            _write_csv(folder / "pixels.csv", "slide x y patient", labels),
            _write_csv(folder / "patients.csv", "patient tissue", sheet),
            peaks[: len(self.folds)],
        )

    def _core(self, number: int, rng: np.random.Generator) -> np.ndarray:
        reach = int(self.radius) + 1
        square = np.argwhere(np.ones((2 * reach + 1,) * 2))
        distances = np.hypot(*(square - reach - rng.uniform(-0.4, 0.4, 2)).T)
        corner = (2 * reach + 1) * np.array(divmod(number, _CORES_PER_ROW))[::-1]
        return square[distances <= self.radius] + corner + 1

    def _profiles(
        self,
        peaks: np.ndarray,
        cores: Iterable[tuple[np.ndarray, np.ndarray]],
        rng: np.random.Generator,
    ) -> Iterator[Pixel]:
        step = self.spacing * rng.uniform(0.95, 1.05)
        position = np.arange(-rng.uniform(0.1, 0.9), self.span + 0.5, step)
        mz, baseline = _LOWEST_MZ + position, 10 + 40 * np.exp(-position / 400)
        shapes = _bells(mz, peaks, PEAK_WIDTH)
        hump = _bells(position, np.array([self.span / 3]), self.span / 8)[0]
        if self.is_lifelike:  # a peptide has one heavy atom in about 1,800 Da
            shapes += sum(
                (peaks[:, None] / 1800) ** k
                / factorial(k)
                * _bells(mz, peaks + k * _NEUTRON, PEAK_WIDTH)
                for k in range(1, _ISOTOPES)
            )
        waves = np.exp(1j * np.pi * np.outer([1, 2, 3], position / 1000))
        for core, heights in cores:
            weights = rng.normal(size=3) + 1j * rng.normal(size=3)
            gain = baseline * np.exp(_GAIN * (weights @ waves).real / np.sqrt(3))
            under = hump * rng.uniform(0.5, 2) if self.is_lifelike else 0
            for x, y in core.tolist():
                spectrum = rng.lognormal(heights, _PIXEL_NOISE) @ shapes + under
                spectrum += rng.lognormal(0, _CHANNEL_NOISE, len(mz))
                yield x, y, mz, spectrum * gain * rng.lognormal(0, _ION_COUNT)

    def _centroids(
        self,
        peaks: np.ndarray,
        cores: Iterable[tuple[np.ndarray, np.ndarray]],
        rng: np.random.Generator,
    ) -> Iterator[Pixel]:
        highest = _LOWEST_MZ + self.span
        for core, heights in cores:
            for x, y in core.tolist():
                found = peaks * rng.normal(1, 1e-6 * (self.jitter or 0), len(peaks))
                mz = np.append(found, rng.uniform(_LOWEST_MZ, highest, _NOISE_PEAKS))
                logs = np.append(heights, np.zeros(_NOISE_PEAKS))
                values = rng.lognormal(logs + rng.normal(0, _ION_COUNT), _PIXEL_NOISE)
                order = np.argsort(mz)
                yield x, y, mz[order], values[order]


def _bells(mz: np.ndarray, centres: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-0.5 * np.minimum(((mz - centres[:, None]) / width) ** 2, 99))


def _write_csv(path: Path, header: str, rows: Sequence[tuple]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header.split(), *rows])
    return path
