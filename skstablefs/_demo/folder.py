"""The study of ``--demo``, whose tables users take as templates."""

import filecmp
from dataclasses import replace
from itertools import count
from pathlib import Path
from shutil import copyfile
from tempfile import TemporaryDirectory

from .simulation import SimulatedFiles, Simulation

DEMO = Simulation(
    cases=(12, 8, 11, 9),
    n_peaks=50,
    span=400,
    folds=(2.0, 0.6, 1.4, 0.7, 1.3, 0.75),
    slide_effect=0.08,
    spacing=0.125,
    radius=3.2,
    is_centred=True,
    is_lifelike=True,
)
DEMO_COLUMNS = {
    "label": "tissue",
    "group": "patient",
    "batch": "slide",
    "core": "patient",
}


def write_demo(output: Path) -> SimulatedFiles:
    """Write to ``demo``. If a file there was changed, take ``demo-2``, and so on."""
    with TemporaryDirectory() as name:
        # The study is always the same, so that --seed means what it does elsewhere.
        study = DEMO.write(Path(name), seed=0)
        fresh = list(Path(name).iterdir())
        folders = (output / ("demo" if n == 1 else f"demo-{n}") for n in count(1))
        folder = next(each for each in folders if _is_unchanged(each, fresh))
        folder.mkdir(parents=True, exist_ok=True)
        for path in fresh:
            if not (folder / path.name).exists():
                copyfile(path, folder / path.name)
    return replace(
        study,
        files=[folder / path.name for path in study.files],
        labels=folder / study.labels.name,
        sheet=folder / study.sheet.name,
    )


def _is_unchanged(folder: Path, fresh: list[Path]) -> bool:
    return not folder.is_file() and all(
        filecmp.cmp(path, folder / path.name, shallow=False)
        for path in fresh
        if (folder / path.name).exists()
    )
