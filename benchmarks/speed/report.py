"""How large the page of a large study is, and how soon it is written and filtered.

The filter is timed if Playwright and Chromium are installed.
"""

import shutil
import warnings
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from skstablefs import find_markers
from skstablefs._demo.imzml_writer import write_imzml

N_MARKERS = 3000
TABLES = [(100, 5000), (100, 20_000), (5000, 1500)]  # samples and features
KEYS = ["1", "12", "123", ""]  # as they are typed into a search box
FILTER = """(input, value) => {
  Object.assign(input, { value }).dispatchEvent(new Event("input"));
  return document.body.offsetHeight;
}"""


def write_table(folder: Path, n: int, p: int) -> dict[str, object]:
    """Simulate a table in which every feature is a marker."""
    y = np.arange(n) % 2
    X = np.random.default_rng(0).lognormal(10 + y[:, None], 0.5, (n, p))
    header = ",".join(["class", *(f"gene{j}x" for j in range(p))])
    path = folder / "table.csv"
    np.savetxt(path, np.column_stack([y, X]), "%.6g", ",", header=header, comments="")
    return {"data": path, "subsamples": "all"}


def write_study(folder: Path) -> dict[str, object]:
    """Simulate 100 patients of 25 pixels, in which every peak is a marker."""
    rng, mz = np.random.default_rng(0), 500 + np.cumsum(np.arange(N_MARKERS) % 3 + 0.3)
    places = np.argwhere(np.ones((50, 50))) + 1
    patients = (places - 1) // 5 @ [10, 1]
    X = rng.lognormal(patients[:, None] % 2, 0.5, (len(places), N_MARKERS))
    pixels = ((x, y, mz, row) for (x, y), row in zip(places, X, strict=True))
    write_imzml(folder / "A.imzML", pixels, is_centroid=True)
    rows = (
        f"{x},{y},{p},{p % 2}\n" for (x, y), p in zip(places, patients, strict=True)
    )
    (folder / "pixels.csv").write_text("x,y,patient,class\n" + "".join(rows))
    files = {"data": folder / "A.imzML", "labels": folder / "pixels.csv"}
    return files | {"group": "patient", "subsamples": "all"}


def time_filter(page: Path) -> str:
    if not (find_spec("playwright") and (chromium := shutil.which("chromium"))):
        return "not timed"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        tab.goto(page.as_uri())
        tab.wait_for_selector("body.live")
        tools = tab.context.new_cdp_session(tab)
        tools.send("Performance.enable")

        def seconds() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return next(x["value"] for x in metrics if x["name"] == "ThreadTime")

        times = [seconds()]
        for box, text in product(tab.get_by_role("searchbox").all(), KEYS):
            box.evaluate(FILTER, text)
            times.append(seconds())
        return f"at most {1000 * np.diff(times).max():.0f} ms of CPU"


def measure(name: str, folder: Path, study: dict[str, object]) -> None:
    with warnings.catch_warnings(action="ignore"):
        report = find_markers(**study, label="class", normalize="none", folds=0, jobs=1)
    start = process_time()
    page = report.write(folder / "output")[-1]
    print(
        f"{name}, {report.table['selected'].sum():,} markers: "
        f"{page.stat().st_size / 1e6:.1f} MB, {process_time() - start:.1f} s of CPU "
        f"to write, filter {time_filter(page)}",
        flush=True,
    )


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for n, p in TABLES:
            measure(f"{n:,} samples", folder, write_table(folder, n, p))
        measure("2,500 pixels", folder, write_study(folder))


if __name__ == "__main__":
    main()
