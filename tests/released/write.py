"""Record what a release stores, computes and accepts, for tests/test_released.py.

Run it with that release and its lowest dependencies installed. For 0.3.0:

    python -m venv old
    old/bin/pip install scikit-learn==1.6.0 numpy==1.26.0 scipy==1.11.1 joblib==1.4.0
    old/bin/pip install "skstablefs[cli] @ git+file://$PWD@1d757c5"
    old/bin/python tests/released/write.py

0.1.0 is 051d885, and was recorded by this file as 078b4fc has it. 0.2.0 is 078b4fc, and
was recorded by this file as 1d757c5 has it.

It writes a folder named after the version. Never rewrite one to make a test pass.
"""

import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import joblib
import numpy as np
import sklearn
from sklearn.base import clone
from sklearn.pipeline import Pipeline

import skstablefs
from skstablefs.maldi import MzBinner, PeakPicker, QuotientNormalizer
from skstablefs.plot import IonImageDisplay, SelectionDisplay, StabilityDisplay

MODULES = ["skstablefs", "skstablefs.datasets", "skstablefs.maldi", "skstablefs.plot"]
SELECTORS = {
    "xi": skstablefs.SubsampledXiSelector,
    "auc": skstablefs.SubsampledAUCSelector,
}
SETTINGS = {"n_subsamples": 20, "n_permutations": 2000, "random_state": 0}
DESIGNS = {
    "drawn": {},
    "whole": {"subsample_size": None},
    "all": {"n_subsamples": "all"},
}
_QUICKLY = "--group patient --permutations 2000"
RUNS = {
    "two": f"--label two {_QUICKLY} -l 20",
    "three": f"--label three {_QUICKLY} -l 20",
    "xi": f"--label two {_QUICKLY} -l 20 --statistic xi",
    "omnibus": f"--label two {_QUICKLY} --statistic omnibus",
}


def make_data():
    """Two classes without ties. Columns 0 and 1 are markers, and rows come in pairs."""
    groups = np.arange(96) // 2
    y = np.where(groups % 8 < 3, "tumour", "healthy")
    X = np.random.RandomState(0).normal(size=(96, 8))
    X[y == "tumour", :2] += 4
    return {"X": X, "y": y, "groups": groups}


def make_spectra():
    """Return an axis, and twelve profile spectra with peaks at m/z 110, 120 and 130."""
    mz, rng = np.arange(100, 140, 0.05), np.random.RandomState(0)
    peaks = np.exp(-0.5 * ((mz - np.array([[110], [120], [130]])) / 0.2) ** 2)
    return mz, rng.uniform(50, 100, (12, 3)) @ peaks + rng.uniform(1, 2, (12, len(mz)))


def make_objects(X, y, groups):
    objects = {}
    for kind, selector in SELECTORS.items():
        objects[f"{kind}_unfitted"] = selector(**SETTINGS)
        objects[f"{kind}_fitted"] = selector(**SETTINGS).fit(X, y)
        objects[f"{kind}_groups"] = selector(**SETTINGS).fit(X, y, groups)
        with sklearn.config_context(enable_metadata_routing=True):
            asking = selector(**SETTINGS).set_fit_request(groups="patients")
        objects[f"{kind}_routing"] = asking.fit(X, y, groups)
        objects[f"{kind}_strata"] = selector(
            n_subsamples=20, random_state=0, min_pvalue=1e-6, missing="lowest"
        ).fit(X, y, groups, strata=groups // 24)

    omnibus = skstablefs.OmnibusSelector(n_permutations=2000, random_state=0)
    objects["omnibus_unfitted"] = omnibus
    objects["omnibus_fitted"] = clone(omnibus).fit(X, y, groups, groups // 24, X[:, 6:])
    objects["omnibus_numeric"] = clone(omnibus).fit(X, X[:, 0] + X[:, 1])
    objects["xi_numeric"] = SELECTORS["xi"](**SETTINGS).fit(X, X[:, 0] + X[:, 1])
    objects["auc_beyond"] = SELECTORS["auc"](**SETTINGS, min_auc=0.7).fit(X, y)

    mz, spectra = make_spectra()
    objects["picker"] = PeakPicker(mz).fit(spectra)
    objects["steady_normalizer"] = QuotientNormalizer(1 / 3).fit(
        np.exp(X), None, groups
    )
    objects["normalizer"] = QuotientNormalizer().fit(np.exp(X))
    objects["split_binner"] = MzBinner(100 + np.arange(8) * 0.75, split=True).fit(X)
    objects["ion_image_display"] = IonImageDisplay(X[:, 0], np.argwhere(X[:12] < 99))

    binner = MzBinner(100.25 + np.arange(8) / 2)
    steps = [("bin", binner), ("select", SELECTORS["xi"](**SETTINGS))]
    objects["pipeline"] = Pipeline(steps).fit(X, y)
    objects["report"] = skstablefs.cross_val_stability(objects["pipeline"], X, y, cv=2)
    objects["scorer"] = skstablefs.stability_scorer(2, adjusted=False, random_state=3)
    with sklearn.config_context(enable_metadata_routing=True):
        scorer = skstablefs.stability_scorer().set_score_request(groups="patients")
    objects["scorer_routing"] = scorer
    objects["law"] = skstablefs.jump_distribution(3, 3)

    fitted = objects["xi_fitted"]
    objects["selection_display"] = SelectionDisplay(
        fitted.scores_, fitted.pvalues_, fitted.get_support()
    )
    objects["stability_display"] = StabilityDisplay(objects["report"])
    return objects


def compute_values(X, y):
    values = []
    for kind, selector in SELECTORS.items():
        for design, changes in DESIGNS.items():
            fitted = selector(**SETTINGS | changes).fit(X, y)
            values.append(
                {
                    "kind": kind,
                    "design": design,
                    "parameters": SETTINGS | changes,
                    "scores": fitted.scores_.tolist(),
                    "pvalues": fitted.pvalues_.tolist(),
                }
            )
    return values


def list_signatures():
    """Return a line for each public function and class, and each method of our own."""
    found = {
        f"{module}:{name}": getattr(import_module(module), name)
        for module in MODULES
        for name in import_module(module).__all__
    }
    scorer = skstablefs.stability_scorer()
    for name, owner in [*found.items(), ("scorer:", scorer)]:
        for attribute, method in inspect.getmembers(owner, callable):
            home = getattr(method, "__module__", None) or ""
            if home.startswith("skstablefs") and not attribute.startswith("_"):
                found[f"{name}.{attribute}".replace(":.", ":")] = method
    found["scorer:__call__"] = scorer.__call__
    return [f"{name}{_bare_signature(each)}\n" for name, each in sorted(found.items())]


def _bare_signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([p.replace(annotation=p.empty) for p in parameters])


def run_command(*arguments):
    command = [sys.executable, "-m", "skstablefs", "markers", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def list_flags():
    """Return a line for each flag, with what it takes, as the help gives them."""
    lines = re.findall(r"^  (-\S.*?)(?:  |$)", run_command("--help"), re.MULTILINE)
    return [f"{flag}\n" for line in lines for flag in line.split(", ")]


def record_markers(folder, X, y, groups):
    """Keep a peak table, and the markers.csv of each of the runs on it."""
    three = np.where(groups % 8 == 7, "stroma", y)
    rows = [["patient", "two", "three", *(f"peak {j}" for j in "abcdefgh")]]
    rows += np.column_stack([groups, y, three, np.exp(X).round(5)]).tolist()
    (folder / "peaks.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    for name, flags in RUNS.items():
        with TemporaryDirectory() as output:
            run_command(folder / "peaks.csv", *flags.split(), "--output", output)
            shutil.copy(Path(output, "markers.csv"), folder / f"markers_{name}.csv")


def record_demo(folder):
    """Keep the columns that only imaging studies have."""
    with TemporaryDirectory() as output:
        run_command("--demo", "--output", output)
        header = Path(output, "markers.csv").read_bytes().splitlines(keepends=True)[0]
    (folder / "demo_columns.csv").write_bytes(header)


def main():
    folder = Path(__file__).with_name(skstablefs.__version__)
    folder.mkdir()
    data = make_data()
    np.savez(folder / "data.npz", **data)
    for name, stored in make_objects(**data).items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(stored))
        joblib.dump(stored, folder / f"{name}.joblib")
    values = compute_values(data["X"], data["y"])
    (folder / "values.json").write_text(json.dumps(values, indent=1) + "\n")
    (folder / "signatures.txt").write_text("".join(list_signatures()))
    (folder / "flags.txt").write_text("".join(list_flags()))
    record_markers(folder, **data)
    record_demo(folder)


if __name__ == "__main__":
    main()
