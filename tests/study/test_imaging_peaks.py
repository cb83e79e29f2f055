"""The command with peaks, its default for imzML files."""

from pathlib import Path

import numpy as np
import pytest
from helpers import assert_mean_at_most
from numpy.testing import assert_allclose
from running import analysed, command, study_arguments
from scipy.ndimage import grey_opening, uniform_filter1d
from scipy.signal import find_peaks
from spectra import bells, centroids, heights, on_axis, spread_peaks, write_study

from skstablefs._demo.imzml_writer import write_imzml
from skstablefs._demo.simulation import Simulation
from skstablefs._report.figures.tissue import Tissue
from skstablefs._study.acquisition import warn_of_tails

MZ = np.arange(1000, 1060, 0.05)
PEAKS = spread_peaks(np.random.default_rng(1), 1000, 1060, 15)
IS_B = np.arange(48) // 2 % 2 == 1
RESOLVED = ["-l", 200, "--permutations", "auto"]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def arguments(*files, **options):
    paths, labels = write_study(Path(), *files, **options)
    return [*paths, "--labels", labels, "--label", "tissue", "--group", "patient"]


def selected(analysis):
    return analysis.data.mz[analysis.selector.get_support()]


def test_a_hump_is_no_marker_and_the_report_gets_its_data(rng):
    amounts = heights(rng, 15)
    amounts[IS_B, 3] *= 3
    hump = np.outer(IS_B, 300 * bells(MZ, 1035, 10))
    X = rng.poisson(amounts @ bells(MZ, PEAKS, 0.1) + 50 + hump)
    X[0] = 0
    found, journal = analysed(*arguments(on_axis(MZ, X), corner=10_000))
    assert_allclose(selected(found), PEAKS[[3]], atol=0.01)
    assert "Left out 1 empty pixel." in journal.notes
    data, X, is_b = found.data, X[1:], IS_B[1:]
    assert_allclose(data.profiles[0], MZ)
    assert_allclose(data.profiles[1], [X[~is_b].mean(0), X[is_b].mean(0)], rtol=1e-5)
    assert_allclose(data.ion_count, X.sum(axis=1))
    assert max(Tissue.of_study(data).shape) < 10


@pytest.mark.parametrize(
    ("flags", "noun", "warns"),
    [
        ([], "peak", False),
        (["--mz-range", 1000, 1050, "--spectra", "profile"], "peak", False),
        (["--features", "bins"], "bin", False),
        (["--window", 0], "bin", False),
        (["--no-split"], "bin", False),
        (["--bin-offset", 0], "bin", False),
        (["--features", "peaks", "--bin-width", 2], "peak", True),
    ],
)
def test_the_flags_of_bins_ask_for_bins(rng, flags, noun, warns):
    X = rng.poisson(heights(rng, 15, 8) @ bells(MZ, PEAKS, 0.1) + 50)
    found, journal = analysed(*arguments(on_axis(MZ, X)), *flags)
    assert found.data.feature_noun == noun
    assert any("no effect: --bin-width" in each for each in journal.warnings) == warns


def test_no_peaks_names_the_flag(rng, capsys):
    assert command(*arguments(on_axis(MZ, rng.poisson(9, (48, len(MZ)))))) == 1
    assert "pass --features bins." in capsys.readouterr().err


@pytest.mark.parametrize("is_uneven", [True, False])
def test_a_drift_between_the_classes_gets_a_warning(rng, is_uneven):
    on_b = (IS_B if is_uneven else np.arange(48) >= 24) ^ (np.arange(48) < 4)
    amounts, pvalues = heights(rng, 15), []
    for drift in (0, 30):
        spectra = centroids(rng, PEAKS, amounts, 1, shift=drift * on_b[:, None])
        files = ([spectra[at] for at in np.flatnonzero(own)] for own in (~on_b, on_b))
        words = arguments(*files, is_centroid=True)
        relabel(np.argsort(on_b, kind="stable"), np.arange(48) // 2, IS_B)
        found, journal = analysed(*words)
        pvalues.append(found.selector.pvalues_)
    assert_allclose(*pvalues)  # so the drift makes no marker
    assert any("drift in mass differs" in w for w in journal.warnings) == is_uneven


def relabel(rows, patients, is_b, batches=None):
    """Give the pixels of the written study the labels of these rows."""
    lines = Path("pixels.csv").read_text().splitlines()
    batches = patients if batches is None else batches
    tissues = np.where(is_b, "b", "a")
    labelled = [
        f"{line.rsplit(',', 2)[0]},{patients[row]},{tissues[row]},{batches[row]}"
        for line, row in zip(lines[1:], rows, strict=True)
    ]
    Path("pixels.csv").write_text("\n".join([f"{lines[0]},batch", *labelled]))


def test_markers_of_a_paired_study_do_not_become_the_scale(rng):
    amounts, is_b = heights(rng, 40, 100), np.arange(200) % 2 == 1
    amounts[is_b, :12] *= 2
    words = arguments(on_axis(600.0 + 5 * np.arange(40), amounts), is_centroid=True)
    relabel(range(200), np.arange(200) // 2, is_b)
    logs = np.log(analysed(*words, "--batch", "patient")[0].data.X[:, 12:])
    # Its standard error is 0.004.
    assert abs(logs[is_b].mean() - logs[~is_b].mean()) < 0.015


@pytest.mark.parametrize(("factor", "threshold"), [(3, 300), (3, 0), (1, 300)])
def test_a_dim_class_that_lost_peaks_gets_a_warning(rng, factor, threshold):
    amounts = heights(rng, 15) * np.where(IS_B, factor, 1)[:, None]
    spectra = on_axis(PEAKS, np.where(amounts > threshold, amounts, 0))
    _, journal = analysed(*arguments(spectra, is_centroid=True))
    warns = any("times the ion count of 'a'" in each for each in journal.warnings)
    assert warns == (factor > 1 and threshold > 0)


@pytest.mark.parametrize(
    ("n_peaks", "warning"), [(1, "not scaled"), (2, "not scaled"), (5, "only 5 peaks")]
)
def test_a_marker_among_very_few_peaks(rng, n_peaks, warning):
    amounts = heights(rng, n_peaks)
    amounts[IS_B, 0] *= 4
    words = arguments(on_axis(PEAKS[:n_peaks], amounts), is_centroid=True)
    found, journal = analysed(*words)
    assert PEAKS[0] in selected(found)
    assert any(warning in each for each in journal.warnings)


@pytest.mark.parametrize("shift", [30, 250])
def test_a_shift_within_a_file_gets_a_warning(rng, shift):
    amounts = heights(rng, 15)
    own, moved = (amounts @ bells(MZ, PEAKS * (1 + s / 1e6), 0.08) for s in (0, shift))
    X = rng.poisson(np.where(IS_B[:, None], moved, own) + 20)
    _, journal = analysed(*arguments(on_axis(MZ, X)))
    warns = any("Within the files, the peaks of 'b'" in w for w in journal.warnings)
    assert warns == (shift == 250)


def test_a_marker_on_the_tail_of_another_gets_a_warning(rng):
    amounts, peaks = heights(rng, 16), np.append(PEAKS, PEAKS[3] + 0.8)
    amounts[:, 3] = 20 * heights(rng, 1)[:, 0]
    X = rng.poisson(amounts @ (1 / (1 + ((MZ - peaks[:, None]) / 0.12) ** 2)) + 20)
    data = analysed(*arguments(on_axis(MZ, X)))[0].data
    warn_of_tails(data, np.arange(16) != 3)
    with pytest.warns(UserWarning, match=rf"at m/z {int(peaks[-1])}\.\d+ lie beside"):
        warn_of_tails(data, np.isin(np.arange(16), [3, 4, 10]))


def test_the_command_warns_of_tails_and_of_the_ion_count(rng):
    amounts, peaks = heights(rng, 16), np.append(PEAKS, PEAKS[3] + 0.8)
    amounts[:, 3] = 20 * heights(rng, 1)[:, 0]
    amounts[np.ix_(IS_B, [3, 15])] *= 3
    X = rng.poisson(amounts @ bells(MZ, peaks, 0.08) + 20)
    words = arguments(on_axis(MZ, X))
    assert any("lie beside far stronger" in w for w in analysed(*words)[1].warnings)
    _, journal = analysed(*words, "--normalize", "tic")
    assert any("push all others down" in each for each in journal.warnings)


def test_a_file_for_each_sample(rng):
    amounts = heights(rng, 15)
    amounts[IS_B, 3] *= 3
    files = [Path(f"mouse{at}.imzML") for at in range(24)]
    for path, rows in zip(files, np.split(amounts, 24), strict=True):
        write_imzml(
            path, [(1, 1, PEAKS, rows[0]), (2, 1, PEAKS, rows[1])], is_centroid=True
        )
    rows = (f"{path},{'ab'[at % 2]},{at // 4}" for at, path in enumerate(files))
    Path("mice.csv").write_text("\n".join(["File,genotype,litter", *rows]))
    words = [*files, "--sheet", "mice.csv", "--label", "genotype"]
    found, journal = analysed(*words)
    assert_allclose(selected(found), PEAKS[[3]])
    assert len(found.data.cohort.groups.names) == 24
    assert not any("no --group" in each for each in journal.warnings)
    assert len(analysed(*words, "--group", "litter")[0].data.cohort.groups.names) == 6


def test_real_peaks_that_were_doubled(rng, real_data):
    data = real_data("species_maldi")
    mz, X, species = data["mz"], data["X"], data["y"]
    groups = np.unique(data["groups"], return_inverse=True)[1]
    chosen = [
        rng.permutation(np.unique(groups[species == s]))[:4] for s in np.unique(species)
    ]
    is_b = np.isin(groups, chosen)
    signal = X - grey_opening(uniform_filter1d(X, 11), (1, 101))
    tops, found = find_peaks(signal.mean(axis=0), prominence=0)
    peaks = mz[rng.choice(tops[np.argsort(-found["prominences"])[:30]], 8, False)]
    is_raised = (np.abs(mz[:, None] / peaks - 1) < 0.002).any(axis=1)
    words = arguments(on_axis(mz, X + np.outer(is_b, is_raised) * signal))
    relabel(range(len(X)), groups, is_b, species)
    markers = selected(analysed(*words, "--batch", "batch", *RESOLVED)[0])
    is_near = np.abs(markers[:, None] / peaks - 1) < 0.002
    assert is_near.any(axis=0).sum() >= 7
    assert np.sum(~is_near.any(axis=1)) <= 2


def test_real_spectra_on_slides_that_drifted(rng, real_data):
    data = real_data("maldirppa_isolates")
    mz, X = data["mz"], data["X"]
    groups = np.unique(data["groups"], return_inverse=True)[1]
    is_b = (rng.permutation(100) % 2 == 1)[groups]
    on_b = is_b ^ (rng.random(100) < 0.15)[groups]
    words = arguments(on_axis(mz, X[~on_b]), on_axis(mz * 1.0005, X[on_b]))
    relabel(np.argsort(on_b, kind="stable"), groups, is_b)
    found, _ = analysed(*words, *RESOLVED)
    assert len(selected(found)) <= 2
    assert found.data.drift_ppm[1] == pytest.approx(500, abs=75)


@pytest.mark.slow
def test_rising_peaks_under_a_gain():
    errors, powers = [], []
    for seed in range(8):
        study = Simulation(folds=[1.35] * 10, spacing=0.2).write(Path(), seed)
        found, _ = analysed(*study_arguments(study), "--group", "patient", *RESOLVED)
        is_near = np.abs(selected(found)[:, None] - study.markers) < 0.1
        errors.append(np.mean(~is_near.any(axis=1)))
        powers.append(is_near.any(axis=0).mean())
    assert_mean_at_most(errors, 0.05)
    assert_mean_at_most(1 - np.array(powers), 0.05)
