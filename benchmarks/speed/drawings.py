"""Time a thousand polygons on a million simulated pixels, against reading the spectra.

The spectra have only 20 centroids each, which makes them quick to read.
"""

import json
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.command_line import make_parser, print_head, print_row
from skstablefs._demo.imzml_writer import write_imzml
from skstablefs._tables.source import Source
from skstablefs._utils.rules import silenced
from skstablefs.maldi._choices import Choices
from skstablefs.maldi._files.slide import Slide
from skstablefs.maldi._labels.annotation import Annotation
from skstablefs.maldi._labels.sample_sheet import SampleSheet
from skstablefs.maldi._study import Study

N_POLYGONS, N_VERTICES = 1000, 200
RADII = {"mostly apart": 0.01, "three deep": 0.03, "thirty deep": 0.1}  # of the side


def write_polygons(path: Path, side: int, radius: float) -> None:
    rng, features = np.random.default_rng(0), []
    angles = np.linspace(0, 2 * np.pi, N_VERTICES, endpoint=False)
    for number in range(N_POLYGONS):
        radii = radius * rng.uniform(0.9, 1.1, (N_VERTICES, 1))
        ring = radii * np.c_[np.cos(angles), np.sin(angles)]
        ring = (side * (ring + rng.uniform(radius, 1 - radius, 2))).tolist()
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        name = {"name": "ab"[number % 2]}
        features.append({"type": "Feature", "geometry": geometry, "properties": name})
    path.write_text(json.dumps(features))


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--side", type=int, default=1000, help="in pixels")
    side = parser.parse_args().side
    with TemporaryDirectory() as folder, silenced():
        path, mz = Path(folder, "A.imzML"), np.linspace(500, 900, 20)
        rng, places = np.random.default_rng(0), np.ndindex(side, side)
        pixels = ((x + 1, y + 1, mz, rng.random(20)) for y, x in places)
        write_imzml(path, pixels, is_centroid=True)
        print_head("step", "CPU seconds")
        start = time.process_time()
        slides = [Slide.open(path)]
        print_row("reading the header", f"{time.process_time() - start:.1f}")
        study = Study(slides, SampleSheet([path], None, []).place(slides))
        start = time.process_time()
        study.read_peaks(Choices(features="peaks"), None, None)
        print_row("reading the spectra", f"{time.process_time() - start:.1f}")
        for name, radius in RADII.items():
            write_polygons(drawing := path.with_suffix(".geojson"), side, radius)
            start = time.process_time()
            Annotation([path], [Source(drawing)], None, [], keep_all=True).place(slides)
            print_row(f"polygons, {name}", f"{time.process_time() - start:.1f}")


if __name__ == "__main__":
    main()
