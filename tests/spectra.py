"""Simulated spectra with known peaks, and studies of them on disk."""

import numpy as np

from skstablefs._demo.imzml_writer import write_imzml
from skstablefs.maldi import read_study

PIXELS_PER_GROUP = 2


def spread_peaks(rng, low, high, count):
    """Random m/z that keep clear of each other."""
    places = (np.arange(count) + rng.uniform(0.25, 0.75, count)) / count
    return low + (high - low) * places


def heights(rng, n_peaks, n_groups=24):
    """Heights that vary by peak, by group, by pixel, and with the pixel's scale."""
    logs = rng.normal(rng.normal(6, 0.5, n_peaks), 0.15, (n_groups, n_peaks))
    logs = rng.normal(logs.repeat(PIXELS_PER_GROUP, axis=0), 0.1)
    return np.exp(logs + rng.normal(0, 0.2, (len(logs), 1)))


def bells(mz, peaks, deviations):
    distances = (mz - np.reshape(peaks, (-1, 1))) / np.reshape(deviations, (-1, 1))
    return np.exp(-np.minimum(distances**2 / 2, 99))


def centroids(rng, peaks, amounts, jitter=2.0, n_noise=0, shift=0.0):
    """Unsorted spectra, with ``jitter`` and ``shift`` in ppm, and noise among them."""
    ppm = rng.normal(shift, jitter, amounts.shape)
    noise = rng.uniform(peaks[0], peaks[-1], (len(amounts), n_noise))
    axes = np.hstack([peaks * (1 + ppm / 1e6), noise])
    return list(zip(axes, np.hstack([amounts, np.ones(noise.shape)]), strict=True))


def on_axis(mz, X):
    return [(mz, row) for row in X]


def write_study(folder, *files, is_centroid=False, corner=1):
    """Write lists of spectra as A, B, ... Patients alternate between two tissues."""
    paths, lines = [], ["slide,x,y,patient,tissue"]
    for name, spectra in zip("ABCDEFGH", files, strict=False):
        paths.append(folder / f"{name}.imzML")
        places = [(corner + i % 8, corner + i // 8) for i in range(len(spectra))]
        pixels = ((*at, *each) for at, each in zip(places, spectra, strict=True))
        write_imzml(paths[-1], pixels, is_centroid=is_centroid)
        for x, y in places:
            patient = (len(lines) - 1) // PIXELS_PER_GROUP
            lines.append(f"{name},{x},{y},{patient},{'ab'[patient % 2]}")
    (folder / "pixels.csv").write_text("\n".join(lines))
    return paths, folder / "pixels.csv"


def read_peaks(folder, *files, is_centroid=False, **options):
    study = write_study(folder, *files, is_centroid=is_centroid)
    return read_study(*study, features="peaks", group="patient", **options)
