"""The steps that read_study takes, for each kind of spectra."""

import tracemalloc

import numpy as np
import pytest
from imzml_files import edit, write
from numpy.testing import assert_allclose, assert_array_equal

from skstablefs.maldi import MzBinner, normalize_trend, read_imzml, read_study

AXIS = 800.05 + 0.3 * np.arange(400)
PEAKS = np.array([100.2, 100.7, 433.3])
CORES = ["p", "q", "p", "r", "q"]


@pytest.fixture
def study(tmp_path):
    """Write a file for each axis, or list of axes. Return read_study's arguments."""

    def study(*axes, kind="profile", X=None, **options):
        paths, rows = [], ["slide,x,y,core"]
        for name, mz in zip("ABCD", axes, strict=False):
            own = [mz] * len(CORES) if isinstance(mz, np.ndarray) else mz
            spectra = [X(each) for each in own] if X else random_spectra(own)
            places = [(x, 1) for x in range(len(own))]
            path = tmp_path / f"{name}.imzML"
            paths.append(write(path, own, spectra, places, spec_type=kind, **options))
            rows += [f"{name},{x},1,{CORES[x % 5]}" for x, _ in places]
        (tmp_path / "labels.csv").write_text("\n".join(rows))
        return paths, tmp_path / "labels.csv"

    return study


def random_spectra(axes):
    rng = np.random.default_rng(0)
    return [rng.uniform(1, 9, len(mz)) for mz in axes]


@pytest.mark.parametrize("core", [None, "core"])
def test_profiles_equal_the_public_steps(study, core):
    paths, labels = study(AXIS, AXIS + 0.04)
    found = read_study(paths, labels, core=core, window=21)
    assert_array_equal(found.mz, np.arange(800, 919) + 0.5)
    for path in paths:
        raw = read_imzml(path)
        X = normalize_trend(raw.X, core and CORES, window=21)
        binner = MzBinner(raw.mz, split=True, mz_range=(800, 919))
        assert_allclose(
            found.X[found.slide == path.stem], binner.fit_transform(X), 1e-6
        )


def test_one_profile_on_two_ranges_gives_one_result(study):
    arguments = study(AXIS[:-40], AXIS[30:], X=lambda mz: np.exp(-mz / 100))
    with pytest.warns(UserWarning, match="leaves m/z 809 to 907: A.imzML covers 799.9"):
        X = read_study(*arguments).X
    assert_allclose(X[5:], X[:5], rtol=1e-6)


def test_profiles_with_an_axis_for_each_pixel(study):
    arguments = study([AXIS + shift for shift in (0, 0.1, 0.2)], X=np.ones_like)
    found = read_study(*arguments, window=0)
    assert (found.mz[0], found.mz[-1]) == (801.5, 918.5)
    assert_allclose(found.X, 10 / 3, rtol=1e-6)
    assert_allclose(read_study(*arguments, core="core").X, 1, rtol=1e-6)


def test_a_shared_peak_list_stays_as_it_is(study):
    paths, labels = study(PEAKS, PEAKS.astype(np.float32), kind="centroid")
    found = read_study(paths, labels)
    assert_array_equal(found.mz, PEAKS)
    assert_array_equal(found.X, np.vstack([read_imzml(path).X for path in paths]))
    assert_array_equal(read_study(paths, labels, mz_range=(0, 200)).X, found.X[:, :2])
    binned = read_study(paths, labels, bin_width=1).X
    assert_allclose(binned[:, 0], found.X[:, :2].sum(axis=1), rtol=1e-6)
    assert_allclose(
        read_study(paths, labels, window=3).X, normalize_trend(found.X), 1e-6
    )


def test_peaks_that_jitter_get_sparse_bins_in_ppm(study):
    paths, labels = study([PEAKS, PEAKS[1:] * (1 + 2e-6)], kind="centroid")
    found = read_study(paths, labels)
    expected = read_imzml(paths[0], bin_width=40, bin_unit="ppm")
    assert_array_equal(found.mz, expected.mz)
    assert_array_equal(found.X.toarray(), expected.X)


@pytest.mark.parametrize(
    ("mz", "kind", "n_columns"), [(AXIS, "profile", 119), (PEAKS, "centroided", 3)]
)
def test_an_undeclared_kind_is_assumed_aloud(study, mz, kind, n_columns):
    paths, labels = study(mz)
    edit(paths[0], "<cvParam[^>]*MS:1000128[^>]*>", "")
    with pytest.warns(UserWarning, match=f"assumed to be {kind}"):
        assert len(read_study(paths, labels).mz) == n_columns


@pytest.mark.parametrize(
    ("axes", "kind", "message"),
    [
        ([np.linspace(800, 900, 1000)], "centroid", "evenly.*spectra='profile'"),
        ([800 + 0.5 * np.arange(80)], "centroid", "evenly.*spectra='profile'"),
        ([np.cumsum(np.arange(60) % 3 + 1.0)], "profile", "spaced unevenly"),
        ([PEAKS, PEAKS[:2]], "centroid", "a peak list of its own"),
    ],
)
def test_doubtful_axes_warn(study, axes, kind, message):
    with pytest.warns(UserWarning, match=message):
        read_study(*study(*axes, kind=kind))


def test_unlike_files(study):
    paths, labels = study(AXIS, AXIS, polarity="positive")
    edit(paths[1], "MS:1000130", "MS:1000129")
    with pytest.warns(UserWarning, match=r"B\.imzML negative"):
        read_study(paths, labels)
    paths, labels = study(AXIS, AXIS)
    edit(paths[1], "MS:1000128", "MS:1000127")
    with pytest.raises(ValueError, match=r"B\.imzML holds centroided spectra and A"):
        read_study(paths, labels)
    with pytest.raises(ValueError, match="No bin lies wholly within"):
        read_study(*study(AXIS, AXIS + 500))


def test_nan_is_named(study):
    with pytest.raises(ValueError, match=r"A\.imzML: the pixel \(0, 1, 1\) has NaN"):
        read_study(*study(AXIS, X=lambda mz: mz * np.nan))


def test_the_raw_matrix_is_never_held(study):
    mz = np.linspace(800, 900, 20_000)
    arguments = study([mz] * 200, mode="continuous")
    tracemalloc.start()
    read_study(*arguments, core="core", window=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * len(mz) * 4 / 2
