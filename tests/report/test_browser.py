"""The report in a real browser. It needs the extra 'browser', and Chromium."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from exports import write
from running import QUICK, command

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium or Chrome is on the PATH")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextmanager
def report(browser):
    """Open the page, and assert that it asks for nothing, and fits without errors."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 900}), []
    address = Path("output/report.html").absolute().as_uri()
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", faults.append)
    page.on("request", lambda r: r.url == address or faults.append(r.url))
    page.goto(address)
    assert page.evaluate("[...document.images].every((each) => each.naturalWidth)")
    yield page
    for media, width in [("screen", 1280), ("print", 718)]:  # A4, less its margins
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert faults == []
    page.close()


def column(page, number):
    cells = page.locator(f".list tbody tr:not([hidden]) td:nth-child({number})")
    return cells.all_text_contents()


def assert_sorts_and_opens(page):
    for is_falling in (False, True):
        page.get_by_role("button", name="AUC").first.click()
        aucs = list(map(float, column(page, 3)))
        assert aucs == sorted(aucs, reverse=is_falling)
        assert len(set(aucs)) > 1
    name = column(page, 1)[-1]
    page.get_by_role("searchbox").fill(name)
    assert name in column(page, 1)
    assert len(column(page, 1)) < len(aucs)
    page.locator(".list tbody tr:not([hidden])").last.click()
    assert page.locator("#opened h3").text_content().startswith(name)
    assert page.locator("#opened circle").count() > 10


def test_the_demo(browser):
    assert command("--demo", "--jobs", 1) == 0
    with report(browser) as page:
        assert_sorts_and_opens(page)
        assert page.locator("#opened canvas").count() == 1


def test_thousands_of_markers_with_hostile_names(browser):
    rng, y = np.random.default_rng(0), np.tile(["</script><b>", "<img src=x>"], 100)
    X = rng.normal(size=(200, 3000)) + np.outer(y == y[0], rng.uniform(1.5, 3, 3000))
    names = [f"</td><script>alert({j})</script>" for j in range(3000)]
    rows = [["y", *names], *([c, *x] for c, x in zip(y, X.tolist(), strict=True))]
    assert command(write("t.csv", rows), "--label", "y", *QUICK) == 0
    assert Path("output/report.html").stat().st_size < 5e6
    with report(browser) as page:
        assert sorted(column(page, 1)) == sorted(names)
        assert_sorts_and_opens(page)
        assert set(y) < set(page.locator("#opened text").all_text_contents())


@pytest.mark.parametrize(
    ("table", "sheet", "label"),
    [
        ("metaboanalyst_rows.csv", None, "Muscle loss"),
        ("workbench_features.csv", "workbench_metadata.csv", "Treatment"),
    ],
)
def test_real_tables(browser, data_folder, table, sheet, label):
    flags = ["--sheet", data_folder / "tables" / sheet] if sheet else []
    flags += ["--label", label, "--missing", "lowest"]
    assert command(data_folder / "tables" / table, *flags) == 0
    with report(browser) as page:
        assert_sorts_and_opens(page)
