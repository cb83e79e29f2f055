"""Programs written for a release keep working, and its pickles keep opening.

``released/write.py`` recorded the files. The promise covers our own state, and not
scikit-learn's objects across its versions.
"""

import csv
import json
import pickle
from importlib import import_module
from inspect import Parameter, signature
from operator import attrgetter
from pathlib import Path

import joblib
import matplotlib.pyplot as plt
import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from released.write import RUNS, make_spectra
from running import command, results
from sklearn.base import clone
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline

import skstablefs
from skstablefs import cross_val_stability, stability_scorer
from skstablefs._cli.parser import parse
from skstablefs.plot import SelectionDisplay

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.InconsistentVersionWarning"
)

FIRST, SECOND, THIRD = RELEASES = [
    Path(__file__).parent / "released" / version
    for version in ("0.1.0", "0.2.0", "0.3.0")
]
with np.load(FIRST / "data.npz") as data:  # each release has the same
    X, y, GROUPS = data["X"], data["y"], data["groups"]
SELECTORS = {
    "xi": skstablefs.SubsampledXiSelector,
    "auc": skstablefs.SubsampledAUCSelector,
}
SETTINGS = {"n_subsamples": 20, "n_permutations": 2000, "random_state": 0}


def since(first):
    later = RELEASES[RELEASES.index(first) :]
    return pytest.mark.parametrize("release", later, ids=attrgetter("name"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=["pickle", "joblib"])
def load(request, release):
    def load(name):
        path = release / f"{name}.{request.param}"
        is_plain = request.param == "pickle"
        return pickle.loads(path.read_bytes()) if is_plain else joblib.load(path)

    return load


@pytest.fixture(params=SELECTORS)
def kind(request):
    return request.param


def test_an_unfitted_selector(load, kind):
    old, new = load(f"{kind}_unfitted"), SELECTORS[kind](**SETTINGS)
    assert old.get_params() == new.get_params()
    assert repr(old) == repr(new)
    assert_array_equal(old.fit(X, y).pvalues_, new.fit(X, y).pvalues_)


@pytest.mark.parametrize(("state", "groups"), [("fitted", None), ("groups", GROUPS)])
def test_a_fitted_selector(load, kind, state, groups):
    old = load(f"{kind}_{state}")
    assert repr(old) == repr(SELECTORS[kind](**SETTINGS))
    assert_array_equal(old.transform(X), X[:, :2])
    assert old.get_feature_names_out().tolist() == ["x0", "x1"]
    assert stability_scorer()(old, X, y, groups) == 1
    SelectionDisplay.from_estimator(old)
    plt.close("all")

    attributes = {name for name in vars(old) if name.endswith("_")}
    for refitted in (clone(old).fit(X, y, groups), old.fit(X, y, groups)):
        assert_array_equal(refitted.transform(X), X[:, :2])
        assert [name for name in attributes if not hasattr(refitted, name)] == []


@since(SECOND)
def test_a_selector_with_strata(load, kind):
    old = load(f"{kind}_strata")
    assert (old.n_strata_, old.missing, old.min_pvalue) == (2, "lowest", 1e-6)
    for fitted in (old, clone(old).fit(X, y, GROUPS, GROUPS // 24)):
        assert_array_equal(fitted.transform(X), X[:, :2])


@since(SECOND)
def test_the_transformers_of_spectra(load):
    for name, given in [("normalizer", np.exp(X)), ("split_binner", X)]:
        old = load(name)
        assert old.get_params().keys() == type(old)().get_params().keys()
        assert_allclose(old.transform(given), clone(old).fit_transform(given))


@since(SECOND)
def test_an_ion_image(load):
    (image,) = load("ion_image_display").plot().ax_.images
    assert_array_equal(image.get_array(), X[:, 0].reshape(12, 8).T)
    plt.close("all")


@since(THIRD)
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("omnibus_fitted", (y, GROUPS, GROUPS // 24, X[:, 6:])),
        ("omnibus_numeric", (X[:, 0] + X[:, 1],)),
        ("xi_numeric", (X[:, 0] + X[:, 1],)),
        ("auc_beyond", (y,)),
    ],
)
def test_a_later_selector_and_its_table(load, name, arguments):
    old = load(name)
    new = clone(old).fit(X, *arguments)
    design = dict(zip(["y", "groups", "strata"], arguments, strict=False))
    was, now = (skstablefs.marker_table(each, X, **design) for each in (old, new))
    assert list(was) == list(now)
    assert_allclose(was["p"], now["p"], rtol=1e-10)
    assert was["selected"][:2].all()
    assert_array_equal(old.transform(X), new.transform(X))
    assert [name for name in vars(old) if not hasattr(new, name)] == []


@since(THIRD)
def test_an_unfitted_omnibus(load):
    assert_array_equal(load("omnibus_unfitted").fit_transform(X, y), X[:, :2])


@since(THIRD)
def test_a_peak_picker_and_a_steady_scale(load):
    spectra = make_spectra()[1]
    picker, normalizer = load("picker"), load("steady_normalizer")
    assert_allclose(picker.mz_, [110, 120, 130], atol=0.01)
    assert_allclose(picker.transform(spectra), clone(picker).fit_transform(spectra))
    expected = clone(normalizer).fit_transform(np.exp(X), groups=GROUPS)
    assert_allclose(normalizer.transform(np.exp(X)), expected)


def test_a_routing_request(load, kind):
    old = load(f"{kind}_routing")
    assert_array_equal(old.transform(X), X[:, :2])
    with sklearn.config_context(enable_metadata_routing=True):
        new = SELECTORS[kind]().set_fit_request(groups="patients")
        if vars(old._metadata_request).keys() != vars(new._metadata_request).keys():
            pytest.skip("this scikit-learn stores its requests in another form")
        for asking in (clone(old), old):
            make_pipeline(asking).fit(X, y, patients=GROUPS)
            assert_array_equal(asking.unit_indices_, GROUPS)
        assert stability_scorer()(make_pipeline(old), X, y, GROUPS) == 1
        params = {"patients": GROUPS}
        report = cross_val_stability(old, X, y, cv=2, groups=GROUPS, params=params)
        assert report.stable_features(2).tolist() == [0, 1]


def test_a_pipeline_with_a_binner(load):
    old = load("pipeline")
    assert "MzBinner" in repr(old)
    assert old[0].get_params().keys() == type(old[0])().get_params().keys()
    for fitted in (old, clone(old).fit(X, y), load("pipeline").fit(X, y)):
        assert_allclose(fitted.transform(X), X[:, :2].sum(axis=1, keepdims=True))
        assert fitted.get_feature_names_out().tolist() == ["mz_100.5"]


def test_a_report(load):
    old = load("report")
    new = cross_val_stability(load("pipeline"), X, y, cv=2)
    assert str(old) == str(new)
    assert old.stable_features().tolist() == [0]
    assert_array_equal(old.stable_counts, new.stable_counts)


def test_a_scorer(load):
    old = load("scorer")
    assert repr(old) == repr(stability_scorer(2, adjusted=False, random_state=3))
    assert old(load("xi_fitted"), X, y) == 1


def test_a_scorer_with_a_routing_request(load):
    with sklearn.config_context(enable_metadata_routing=True):
        scores = cross_val_score(
            SELECTORS["auc"](**SETTINGS).set_fit_request(groups="patients"),
            X,
            y,
            cv=GroupKFold(2),
            scoring=load("scorer_routing"),
            params={"groups": GROUPS, "patients": GROUPS},
        )
    assert_array_equal(scores, 1)


@pytest.mark.parametrize("name", ["scorer", "scorer_routing"])
def test_a_scorer_can_ask_for_strata(load, name):
    old, batches = load(name), GROUPS % 3
    with sklearn.config_context(enable_metadata_routing=True):
        before = old.get_metadata_routing().score.requests
        after = old.set_score_request(strata=True).get_metadata_routing().score.requests
    assert before["strata"] is None
    assert after == before | {"strata": True}
    assert old(load("auc_fitted"), X, y, strata=batches) == 1


def test_a_jump_distribution(load):
    assert_allclose(load("law").pmf([1, 2, 3, 4, 5]), [0.1, 0.2, 0.4, 0.2, 0.1])


@pytest.mark.parametrize("name", ["selection_display", "stability_display"])
def test_a_display(load, name):
    assert all(ax.lines for ax in load(name).plot().figure_.axes)
    plt.close("all")


@pytest.mark.parametrize(
    "case",
    [c for each in RELEASES for c in json.loads((each / "values.json").read_text())],
    ids=lambda case: f"{case['kind']}-{case['design']}",
)
def test_the_papers_method_gives_the_same_values(case):
    fitted = SELECTORS[case["kind"]](**case["parameters"]).fit(X, y)
    function = getattr(skstablefs, f"{case['kind']}_classif")
    for scores, pvalues in [
        (fitted.scores_, fitted.pvalues_),
        function(X, y, **case["parameters"]),
    ]:
        # Logarithms and exponentials may differ in their last bits between machines.
        assert_allclose(scores, case["scores"], rtol=1e-10)
        assert_allclose(pvalues, case["pvalues"], rtol=1e-10)


def broken_calls(old, new):
    """Name the parameters through which a call of ``old`` could fail with ``new``."""
    old, new = signature(old).parameters, signature(new).parameters
    broken = []
    for position, (name, was) in enumerate(old.items()):
        now = new.get(name)
        if was.kind == Parameter.VAR_KEYWORD:
            continue  # may be spelled out; the tests that pass the options hold them
        if was.kind == Parameter.KEYWORD_ONLY:
            is_in_place = now is not None and now.kind != Parameter.POSITIONAL_ONLY
        else:
            is_in_place = now is not None and now.kind == was.kind
        if is_in_place and was.kind == Parameter.POSITIONAL_OR_KEYWORD:
            is_in_place = list(new).index(name) == position
        if not is_in_place or was.default not in (Parameter.empty, now.default):
            broken.append(name)
    starred = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    return broken + [
        name
        for name, now in new.items()
        if name not in old and now.default is now.empty and now.kind not in starred
    ]


def lines_of(path):
    return path.read_text(encoding="utf-8-sig").splitlines()


def with_parameters(parameters):
    return eval(f"lambda {parameters}: None")


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        ("X, y=0, z=0, *, new=0, k=1, **options", []),
        ("X=None, y=0, k=1", []),
        ("X, z=0, y=0, *, k=1", ["y"]),
        ("X, *, y=0, k=1", ["y"]),
        ("X, y, *, k=2", ["y", "k"]),
        ("data, y=0", ["X", "k", "data"]),
    ],
)
def test_what_counts_as_a_broken_call(new, broken):
    old = with_parameters("X, y=0, *, k=1")
    assert broken_calls(old, with_parameters(new)) == broken


@pytest.mark.parametrize(
    "line",
    sorted({line for each in RELEASES for line in lines_of(each / "signatures.txt")}),
    ids=lambda line: line.partition("(")[0],
)
def test_signatures(line):
    home, _, rest = line.partition(":")
    name, _, parameters = rest.removesuffix(")").partition("(")
    if home == "scorer":
        owner = stability_scorer()
    else:
        owner = import_module(home)
        assert name.partition(".")[0] in owner.__all__
    assert broken_calls(with_parameters(parameters), attrgetter(name)(owner)) == []


def test_the_options_of_the_score_functions(kind):
    options = {
        "groups": GROUPS,
        "subsample_size": 10,
        "alpha": 0.1,
        "fdr_method": "bh",
        "n_jobs": 1,
        "verbose": 0,
    }
    pvalues = getattr(skstablefs, f"{kind}_classif")(X, y, **SETTINGS | options)[1]
    assert np.flatnonzero(pvalues < 0.001).tolist() == [0, 1]


def flags_of(release):
    """Return what each flag takes, apart from the help."""
    return dict(
        line.partition(" ")[::2] for line in lines_of(release / "flags.txt")[2:]
    )


FILES_FOR = {"--demo": []} | {
    flag: ["a.csv"] for flag in ("--exclude", "--columns", "--name-by")
}
VALUE_OF = {"--decimal": ",", "--encoding": "cp1251", "--min-auc": "0.7"}


@pytest.mark.parametrize(
    ("release", "flag"),
    [(release, flag) for release in RELEASES[1:] for flag in flags_of(release)],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_flag_and_its_abbreviations(release, flag):
    flags = flags_of(release)
    choices = [[VALUE_OF.get(flag, "3")] * len(flags[flag].split())]
    if flags[flag].startswith("{"):
        choices = [[word] for word in flags[flag].strip("{}").split(",")]
    files = FILES_FOR.get(flag, ["a.imzML", "--labels", "a.csv"])
    given = ["markers", *files, "--label", "y"]
    starts = [flag[:end] for end in range(3, len(flag))]
    unique = [s for s in starts if sum(each.startswith(s) for each in flags) == 1]
    for values in choices:
        expected = parse([*given, flag, *values])
        assert all(parse([*given, start, *values]) == expected for start in unique)


@pytest.mark.parametrize(
    ("release", "run"),
    [(SECOND, "two"), (SECOND, "three"), *((THIRD, run) for run in RUNS)],
    ids=lambda each: getattr(each, "name", each),
)
def test_markers_csv_keeps_its_columns_and_values(release, run, tmp_path):
    folds = ["--folds", 0] if release == SECOND else []
    flags = [*RUNS[run].split(), *folds, "--output", tmp_path]
    assert command(release / "peaks.csv", *flags) == 0
    released = csv.DictReader(lines_of(release / f"markers_{run}.csv"))
    for old, new in zip(released, results(tmp_path)[0], strict=True):
        assert list(new)[: len(old)] == list(old)
        for name, was in old.items():
            # The groups' AUC is a corrected result; docs/upgrading.md says how.
            if not (release == SECOND and name.startswith("auc")):
                assert new[name] == was or float(new[name]) == pytest.approx(float(was))
