"""Train a forest on slides with drawn regions, store it, and apply it to a new slide.

The slides are simulated. Each has a patch of tumour in which four ions change, and a
drift in mass of its own. The new slide also lacks one of the other ions.
"""

import argparse
import json
from pathlib import Path

import joblib
import matplotlib.pyplot as plt
import numpy as np
from example_data import add_output_argument
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline

from skstablefs._demo.imzml_writer import write_imzml
from skstablefs.maldi import QuotientNormalizer, read_study
from skstablefs.plot import IonImageDisplay

WIDTH, HEIGHT, N_IONS = 36, 26, 40
PIXEL_SIZE = 50  # µm


def train(slides: list[Path], drawings: list[Path], path: Path) -> None:
    """Store the model with its m/z, which say what its columns are."""
    study = read_study(slides, drawings, features="peaks", group="slide")
    model = make_pipeline(QuotientNormalizer(), RandomForestClassifier(random_state=0))
    joblib.dump({"model": model.fit(study.X, study.region), "mz": study.mz}, path)
    print(f"Trained on {len(study.region):,} pixels and {len(study.mz)} peaks.")


def predict(slide: Path, path: Path, picture: Path) -> np.ndarray:
    """Give each pixel a class, and outline the classes over the strongest marker."""
    stored = joblib.load(path)
    new = read_study(slide, peaks=stored["mz"])
    classes = stored["model"].predict(new.X)
    print(f"{slide.name} lay {new.drift_ppm[0]:+.0f} ppm from the training slides.")

    _, (left, right) = plt.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
    marker = new.mz[stored["model"][-1].feature_importances_.argmax()]
    IonImageDisplay.from_spectra(
        new.X, new.mz, new.coords, marker, ax=left, pixel_size=PIXEL_SIZE
    )
    tumour = list(stored["model"].classes_).index("tumour")
    chances = stored["model"].predict_proba(new.X)[:, tumour]
    display = IonImageDisplay(
        chances, new.coords, title="Predicted classes", regions=classes
    ).plot(right)
    display.im_.colorbar.set_label("share of the trees that say tumour")
    display.figure_.savefig(picture, dpi=110)
    return classes


def simulate(folder: Path, number: int, is_new: bool = False) -> np.ndarray:
    """Write a slide and its drawing, as QuPath would. Return each pixel's class."""
    ions, rng = np.random.default_rng(0), np.random.default_rng(number)
    mz, levels = np.sort(ions.uniform(600, 950, N_IONS)), ions.normal(8, 0.5, N_IONS)
    y, x = np.indices((HEIGHT, WIDTH)).reshape(2, -1) + 1
    centre, radii = rng.uniform((13, 10), (23, 16)), rng.uniform((7, 5), (11, 8))
    is_tumour = np.hypot(*((np.c_[x, y] - 0.5 - centre) / radii).T) < 1
    X = rng.lognormal(rng.normal(levels, 0.05), 0.25, (len(x), N_IONS))
    X[is_tumour, 5::10] *= [2.5, 0.5, 1.8, 0.6]
    X[:, 12] *= not is_new
    ppm = rng.normal(40 if is_new else rng.normal(0, 5), 2, X.shape)
    pixels = zip(x, y, mz * (1 + ppm / 1e6), X, strict=True)
    write_imzml(folder / f"slide{number}.imzML", pixels, is_centroid=True)

    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    oval = (centre + radii * np.c_[np.cos(angles), np.sin(angles)]).tolist()
    whole = [[0, 0], [WIDTH, 0], [WIDTH, HEIGHT], [0, HEIGHT]]
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]},
            "properties": {"classification": {"name": name}},
        }
        for name, ring in (("stroma", whole), ("tumour", oval))
    ]
    drawing = {"type": "FeatureCollection", "features": features}
    (folder / f"slide{number}.geojson").write_text(json.dumps(drawing))
    return np.where(is_tumour, "tumour", "stroma")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_output_argument(parser)
    folder = parser.parse_args().output
    folder.mkdir(parents=True, exist_ok=True)
    for number in (1, 2, 3):
        simulate(folder, number)
    truth = simulate(folder, 4, is_new=True)

    slides = [folder / f"slide{number}.imzML" for number in (1, 2, 3)]
    drawings = [slide.with_suffix(".geojson") for slide in slides]
    model, picture = folder / "forest.joblib", folder / "predicted.png"
    train(slides, drawings, model)
    classes = predict(folder / "slide4.imzML", model, picture)
    print(f"Simulated pixels with the right class: {np.mean(classes == truth):.1%}")
    print(f"Wrote {model} and {picture}")


if __name__ == "__main__":
    main()
