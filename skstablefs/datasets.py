"""Simulated MALDI imaging data, with known markers."""

import numpy as np
from sklearn.utils import Bunch

from ._engine.seeds import check_rng
from ._utils.rules import is_finite, is_whole, require

__all__ = ["make_maldi_tma"]

_LOWEST_MZ, _DALTONS, _CHANNELS_PER_DALTON = 800, 1000, 4
_N_PEAKS = 250
# A peak lies within one dalton, so that it falls into one bin of width 1.
_PEAK_SHAPE = np.array([0.2, 1.0, 1.0, 0.2])
# Standard deviations of log intensities.
_PIXEL_NOISE, _CORE_EFFECT, _CHANNEL_NOISE, _ION_COUNT = 0.25, 0.05, 0.15, 0.3
_CORES_PER_PATIENT, _CORES_PER_ROW, _ARRAYS_PER_ROW = 2, 5, 4
_CORE_PITCH = 6  # pixels


def make_maldi_tma(
    *,
    n_arrays: int = 8,
    patients_per_array: int = 10,
    n_markers: int = 10,
    effect: float = 0.35,
    patient_effect: float = 0.15,
    trend: float = 0.3,
    random_state: int | np.random.RandomState | None = None,
) -> Bunch:
    """Simulate MALDI imaging spectra of tissue microarrays.

    Each patient has one of two classes and two cores of 6 to 13 pixels, on one array.
    A spectrum has 4,000 channels from m/z 800 to 1,800, with 250 peaks on a falling
    baseline. Each core has a smooth gain of its own, and each pixel its own total ion
    count. No real spectra are used, and there are no isotopes or mass shifts.

    Parameters
    ----------
    n_arrays : int, default=8
    patients_per_array : int, default=10
        The classes alternate among them.
    n_markers : int, default=10
        The peaks, of 250, that differ between the classes. Half rise and half fall.
    effect : float, default=0.35
        A marker's difference in log intensity.
    patient_effect : float, default=0.15
        The standard deviation of a peak's log intensity between patients. Between the
        pixels of a core it is 0.25.
    trend : float, default=0.3
        The standard deviation of the log of a core's gain.
    random_state : int, RandomState or None, default=None

    Returns
    -------
    data : Bunch
        X : float32 ndarray of shape (n_pixels, 4000)
            The intensities.

        y, arrays, cores, patients : ndarray of int, shape (n_pixels,)
            Each pixel's class (0 or 1), array, core and patient, numbered from 0.

        mz : ndarray of shape (4000,)
            Each channel's m/z.

        coords : ndarray of int, shape (n_pixels, 3)
            x, y and z from 1, as in imzML.

        markers : ndarray of shape (n_markers,)
            The m/z of the planted peaks. Each is the centre of a bin of width 1.

    See Also
    --------
    skstablefs.maldi.normalize_trend : Removes the gain of each core.
    skstablefs.maldi.MzBinner : Sums the channels of each peak.

    References
    ----------
    .. [1] J. von Schroeder (2020). Stable feature selection with applications to
       MALDI imaging mass spectrometry data. arXiv:2006.15077.

    Examples
    --------
    >>> from skstablefs.datasets import make_maldi_tma
    >>> data = make_maldi_tma(n_arrays=2, random_state=0)
    >>> data.X.shape[1], len(set(data.patients)), len(data.markers)
    (4000, 20, 10)
    """
    for name, count, least, most in (
        ("n_arrays", n_arrays, 1, 1000),
        ("patients_per_array", patients_per_array, 2, 1000),
        ("n_markers", n_markers, 0, _N_PEAKS),
    ):
        rule, remedy = f"an int from {least} to {most}", "Or leave it at its default."
        require(is_whole(count, least) and count <= most, name, count, rule, remedy)
    strengths = {"effect": effect, "patient_effect": patient_effect, "trend": trend}
    for name, strength in strengths.items():
        remedy = "It is a natural logarithm, and 0 turns it off."
        require(
            is_finite(strength) and 0 <= strength <= 5,
            name,
            strength,
            "from 0 to 5",
            remedy,
        )
    rng = check_rng(random_state)

    n_patients = int(n_arrays) * int(patients_per_array)
    data = _lay_out(n_patients * _CORES_PER_PATIENT, int(patients_per_array), rng)
    position = (np.arange(_DALTONS * _CHANNELS_PER_DALTON) + 0.5) / _CHANNELS_PER_DALTON
    peaks = rng.choice(_DALTONS, _N_PEAKS, replace=False)
    peak_channels = peaks[:, None] * _CHANNELS_PER_DALTON + np.arange(len(_PEAK_SHAPE))
    baseline = 10 + 40 * np.exp(-position / 400)
    shifts = np.zeros(_N_PEAKS)
    shifts[:n_markers] = effect * (-1) ** np.arange(n_markers)
    log_heights = rng.normal(1.3, 0.5, _N_PEAKS) + patient_effect * rng.normal(
        size=(n_patients, _N_PEAKS)
    )

    X = np.empty((len(data.y), len(position)), np.float32)
    for rows in np.split(np.arange(len(X)), np.flatnonzero(np.diff(data.cores)) + 1):
        core_mean = (
            log_heights[data.patients[rows[0]]] + (data.y[rows[0]] - 0.5) * shifts
        )
        core_mean += rng.normal(0, _CORE_EFFECT, _N_PEAKS)
        heights = rng.lognormal(core_mean, _PIXEL_NOISE, (len(rows), _N_PEAKS))
        spectra = rng.lognormal(0, _CHANNEL_NOISE, (len(rows), len(position)))
        spectra[:, peak_channels] += heights[:, :, None] * _PEAK_SHAPE
        gain = np.exp(trend * _smooth_curve(position / _DALTONS, rng))
        X[rows] = (
            spectra * baseline * gain * rng.lognormal(0, _ION_COUNT, (len(rows), 1))
        )
    markers = np.sort(_LOWEST_MZ + peaks[:n_markers] + 0.5)
    return Bunch(X=X, mz=_LOWEST_MZ + position, markers=markers, **data)


def _lay_out(
    n_cores: int, patients_per_array: int, rng: np.random.RandomState
) -> Bunch:
    """Place round cores in rows on each array, and the arrays in rows on a slide."""
    disc = np.argwhere(np.hypot(*np.mgrid[-2:3, -2:3]) <= 2)
    disc = disc[np.argsort(np.hypot(*(disc - 2).T), kind="stable")]
    sizes = rng.randint(6, len(disc) + 1, n_cores)
    cores = np.repeat(np.arange(n_cores), sizes)
    cores_per_array = patients_per_array * _CORES_PER_PATIENT
    arrays, place = np.divmod(cores, cores_per_array)
    rows_per_array = -(-cores_per_array // _CORES_PER_ROW)
    column = place % _CORES_PER_ROW + arrays % _ARRAYS_PER_ROW * (_CORES_PER_ROW + 1)
    row = place // _CORES_PER_ROW + arrays // _ARRAYS_PER_ROW * (rows_per_array + 1)
    coords = np.ones((len(cores), 3), np.int64)
    coords[:, :2] += _CORE_PITCH * np.column_stack([column, row])
    coords[:, :2] += np.concatenate([disc[:size] for size in sizes])
    patients = cores // _CORES_PER_PATIENT
    return Bunch(
        y=patients % 2, coords=coords, arrays=arrays, cores=cores, patients=patients
    )


def _smooth_curve(t: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
    """Return a random sum of slow waves on [0, 1], with variance 1 at each point."""
    phases = np.pi * np.outer(t, [1, 2, 3])
    return np.hstack([np.sin(phases), np.cos(phases)]) @ rng.normal(size=6) / np.sqrt(3)
