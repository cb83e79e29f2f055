"""The command on imzML files: its results, its guards and its refusals."""

import re
import runpy
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_mean_at_most, empty_selections_allowed
from numpy.testing import assert_allclose, assert_array_equal
from pyimzml.ImzMLParser import ImzMLParser
from running import QUICK, analysed, command, error_line, results, study_arguments
from scipy.sparse import issparse
from scipy.spatial.distance import cdist
from sklearn.preprocessing import normalize

from skstablefs import SubsampledAUCSelector, marker_table
from skstablefs._demo.simulation import Simulation
from skstablefs.maldi import (
    MzBinner,
    QuotientNormalizer,
    normalize_trend,
    read_imzml,
    read_study,
)

SMALL = Simulation(
    (5, 5), 10, n_peaks=8, span=40, folds=[4], radius=1.2, is_centred=True
)
GROUP, BINS = ["--group", "patient"], ["--features", "bins"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return SMALL.write(tmp_path_factory.mktemp("study"), seed=0)


@pytest.mark.parametrize("jitter", [None, 2.0], ids=["profile", "centroided"])
@pytest.mark.parametrize("features", ["peaks", "bins"])
def test_the_command_equals_the_public_steps(jitter, features):
    study = replace(SMALL, jitter=jitter).write(Path(), seed=1)
    flags = [*GROUP, "--batch", "Slide", "-m", 8, "--features", features]
    found, _ = analysed(*study_arguments(study), *flags)
    columns = {"sheet": study.sheet, "core": "patient", "group": "patient"}
    data = read_study(study.files, study.labels, **columns, features=features)
    X = data.X.toarray() if issparse(data.X) else data.X
    normalizer = QuotientNormalizer(exclude_markers=True)
    X = normalizer.fit_transform(X, data.tissue, groups=data.patient, strata=data.slide)
    X = X[:, np.isin(data.mz, found.data.mz)]
    selector = SubsampledAUCSelector(
        subsample_size=8, n_subsamples=20, n_permutations=2000, random_state=0
    )
    with empty_selections_allowed():
        selector.fit(X, data.tissue, data.patient, data.slide, data.coords)
    assert_array_equal(found.selector.pvalues_, selector.pvalues_)

    patients, first = np.unique(data.patient, return_index=True)
    units = np.array([X[data.patient == each].mean(axis=0) for each in patients])
    is_tumour = data.tissue[first] == "tumour"
    medians = [np.median(units[own], axis=0) for own in (~is_tumour, is_tumour)]
    assert_allclose(
        [found.table[f"median_{c}"] for c in selector.classes_], medians, rtol=1e-5
    )
    best = found.ranked[0]
    assert abs(found.data.mz[best] - study.markers[0]) < 0.03
    fold = np.log2(medians[1][best] / medians[0][best])
    assert found.table["log2_fold_change"][best] == pytest.approx(fold, rel=1e-5)
    table = marker_table(
        selector, X, data.tissue, groups=data.patient, strata=data.slide
    )
    assert_allclose(found.table["auc"], table["auc"])


def test_flags_give_the_papers_recipe(study):
    flags = ["--normalize", "tic", "--no-split", "--window", 51, "--bin-offset", 0.5]
    tables = study_arguments(study)[2:]
    found, _ = analysed(study.files[0], *tables, *flags)
    raw = read_imzml(study.files[0])
    cores = read_study(study.files[0], study.labels).patient
    binner = MzBinner(raw.mz, offset=0.5)
    X = binner.fit_transform(normalize_trend(raw.X, cores, window=51))
    X = normalize(X[:, np.isin(binner.mz_, found.data.mz)], "l1")
    assert_allclose(found.data.X, X, rtol=1e-5)


@pytest.mark.parametrize(
    ("flags", "steps"),
    [
        (["--spectra", "centroid"], {"spectra": "centroid"}),
        (["--bin-unit", "ppm"], {"bin_unit": "ppm"}),
        (["--no-split"], {"split": False}),
        (["--bin-offset", 0.5], {"bin_offset": 0.5}),
    ],
)
@pytest.mark.filterwarnings("ignore:Each file has a peak list", "ignore:Cut ")
def test_each_flag_reaches_read_study(study, flags, steps):
    common = ["--normalize", "none", "--window", 21, *GROUP]
    found, _ = analysed(*study_arguments(study), *common, *flags)
    tables = {"labels": study.labels, "core": "patient", "window": 21}
    usual, changed = (read_study(study.files, **tables, **s).X for s in ({}, steps))
    assert_array_equal(found.data.X, changed)
    assert not np.array_equal(changed, usual)


def test_a_pattern_is_expanded(study, capsys):
    tables = study_arguments(study)[2:]
    found, _ = analysed(study.labels.with_name("*.imzML"), *tables)
    assert found.data.cohort.files.names.tolist() == ["A", "B"]
    capsys.readouterr()
    assert command("*.imzML", *tables) == 1
    assert "No file matches *.imzML" in error_line(capsys)


@pytest.mark.filterwarnings("ignore::UserWarning:pyimzml")
def test_another_reader_opens_the_simulated_files(study):
    with ImzMLParser(str(study.files[0])) as parser:
        assert_array_equal(parser.getspectrum(3)[1], read_imzml(study.files[0]).X[3])


@pytest.mark.parametrize(
    ("cases", "flags", "expected"),
    [
        ((5, 5), GROUP, None),
        ((5, 5), [], "There is no --group, so every pixel"),
        ((8, 2), GROUP, "'stroma' makes up 80% of 'B' and 20% of 'A'.*--batch slide"),
        ((8, 2), [*GROUP, "--batch", "slide"], None),
        ((10, 0), GROUP, "Each file holds one class"),
    ],
)
def test_guards(cases, flags, expected):
    study = replace(SMALL, cases=cases).write(Path(), seed=0)
    _, journal = analysed(*study_arguments(study), *flags)
    guards = [w for w in journal.warnings if re.search("--group|--batch", w)]
    assert len(guards) == bool(expected)
    assert all(re.search(expected, guard) for guard in guards)


def test_a_report_with_warnings_and_without_markers(capsys):
    study = replace(SMALL, cases=(8, 2), folds=[], jitter=2.0).write(Path(), seed=0)
    assert command(*study_arguments(study), *GROUP, *QUICK, *BINS) == 0
    rows, page = results()
    warnings = re.findall("Warning: (.{30})", capsys.readouterr().err)
    assert len(warnings) >= 2
    assert all(start in page for start in warnings)
    assert "No markers among" in page
    assert "min_features" not in page
    assert len(rows) < 1200  # m/z 800 to 840 has 1,220 bins, but some have no ion


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["absent.imzML"], r"absent\.imzML: there is no such file"),
        (["--labels", "absent.csv"], r"absent\.csv: there is no such file"),
        (["--group", "donor"], "no column is named 'donor'. Choose among 'patient'"),
        (["C.imzML"], r"does not name 'C\.imzML'"),
        (["--sheet", "twice.csv"], "lines 2 and 3 are both for the patient 'P1'"),
        (["twice.csv"], "Pass each table of pixels as --labels"),
        (["--alpha", 5], "--alpha must be a number between 0 and 1"),
        (["--window", 4], "--window must be an odd int"),
        (["--mz-range", 9, 1], "--mz-range must be two numbers"),
        (["--seed", -1], "--seed: must be a whole number"),
        (["--output", "twice.csv/results"], r"twice\.csv is a file"),
        (["--sheets"], "there is no flag --sheets"),
    ],
)
def test_cheap_checks_come_before_any_slide(study, flags, cause, capsys, monkeypatch):
    monkeypatch.delattr("skstablefs.maldi._files.slide.Slide.open")
    Path("C.imzML").touch()
    Path("twice.csv").write_text("patient,tissue\nP1,a\nP1,b")
    if flags[0] == "--sheet":  # a second one would get a warning
        study, flags = replace(study, sheet=flags[1]), []
    assert command(*study_arguments(study), *flags) != 0
    assert re.search(cause, error_line(capsys))
    assert not Path("output").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--batch", "patient"], "--batch must include one that holds several classes"),
        (["--group", "tissue"], "at least 2 units.*Check that --group names"),
        (["--mz-range", 1, 2], "--mz-range must be a range that meets .* m/z 799"),
        (["--bin-width", 1e-9], "--bin-width 1e-09 would cut.*Raise --bin-width"),
    ],
)
def test_the_design_is_checked_before_the_spectra(study, flags, cause, capsys):
    assert command(*study_arguments(study), *flags) == 1
    assert re.search(cause, error_line(capsys))


def test_the_missing_extra_is_named(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    assert command("--demo") == 1
    assert "the extra 'cli'" in error_line(capsys)


def test_the_module_is_the_command(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["-m", "markers", "a.csv", "--label", "y"])
    with pytest.raises(SystemExit, match="1"):
        runpy.run_module("skstablefs", run_name="__main__")
    assert "Cannot read a.csv" in error_line(capsys)


def test_a_real_peak_list_stays_as_it_is(data_folder):
    imzml = data_folder / "imzml" / "Combat_40pixel.imzML"
    labels = imzml.with_name("Combat_40pixel_annotation.tsv")
    flags = ["--labels", labels, "--label", "tissue", "--normalize", "none"]
    found, _ = analysed(imzml, *flags)
    assert_array_equal(found.data.X, read_imzml(imzml).X)
    assert_array_equal(found.data.mz, read_imzml(imzml).mz)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("simulation", "flags", "wrong_flags"),
    [
        (Simulation(cases=(17, 17, 3, 3)), [], ["--no-split"]),
        (Simulation(cases=(17, 17, 3, 3), slide_effect=0.3), ["--batch", "slide"], []),
        (Simulation(folds=[1.35] * 10), [], ["--normalize", "tic"]),
    ],
    ids=["axes", "slide effect", "rising peaks"],
)
def test_the_steps_add_no_markers(simulation, flags, wrong_flags):
    errors = []
    for seed in range(8):
        study = simulation.write(Path(), seed)
        common = [*study_arguments(study), *GROUP, *BINS, "-l", 200]
        common += ["--permutations", "auto"]
        for each in (flags, wrong_flags):
            found, _ = analysed(*common, *each)
            selected = found.data.mz[found.selector.get_support()]
            is_near = np.abs(selected[:, None] - study.markers) < 1.1
            errors.append(np.sum(~is_near.any(axis=1)) / max(len(selected), 1))
            assert each is wrong_flags or is_near.any(axis=0).all()
    assert_mean_at_most(errors[::2], 0.05)
    assert np.mean(errors[1::2]) > 0.5


def test_pixels_of_different_files_lie_far_apart(study):
    """Else a group that spans two slides would be cut to a patch on both."""
    data = analysed(*study_arguments(study), *GROUP)[0].data
    first, second = (data.places[data.cohort.files.codes == at] for at in (0, 1))
    assert cdist(first, second).min() > cdist(first, first).max()
