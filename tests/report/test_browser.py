"""The report in a real browser. It needs the extra 'browser', and Chromium."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from frames import amounts, analyse, frame_of
from PIL import Image
from running import QUICK, command

pytestmark = pytest.mark.slow

PHONE = 390
# Each dot's centre, from the path of each colour.
DOTS = r"""(figure) => [...figure.querySelectorAll("path.dot")].map((path) =>
  [...path.getAttribute("d").matchAll(/M(\S+) ([^m]+)m/g)].map((x) => [+x[1], +x[2]]))
"""
SMALLEST_TEXT = """Math.min(...[...document.querySelectorAll("svg text")].map((x) =>
  parseFloat(getComputedStyle(x).fontSize) * x.ownerSVGElement.getScreenCTM().a))"""


@pytest.fixture(scope="module")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium or Chrome is on the PATH")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextmanager
def report(browser, width=1280):
    """Open the page, and assert that it asks for nothing, and fits without errors."""
    size, faults = {"width": width, "height": 900}, []
    page = browser.new_page(viewport=size, offline=True)
    address = Path("output/report.html").absolute().as_uri()
    page.on("pageerror", faults.append)
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", faults.append)
    page.on("request", lambda r: r.url == address or faults.append(r.url))
    page.goto(address)
    page.wait_for_selector("body.live", timeout=20_000)
    yield page
    for media, own in [("screen", width), ("print", 718)]:  # A4, less its margins
        page.emulate_media(media=media)
        page.set_viewport_size({"width": own, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") <= own
    assert faults == []
    page.close()


def column(page, title, section="features"):
    titles = page.locator(f"#{section} th").all_text_contents()
    number = next(at for at, each in enumerate(titles, 1) if each.startswith(title))
    return page.locator(f"#{section} td:nth-child({number})").all_text_contents()


def find(page, text):
    page.locator("#features input[type=search]").fill(text)


def open_row(page, at=0):
    page.locator("#features td button").nth(at).click()
    return page.locator("#opened")


def texts(figure):
    return [text.strip() for text in figure.locator("svg text").all_text_contents()]


def saved(page, figure, kind):
    with page.expect_download() as download:
        figure.get_by_role("button", name=f"as {kind}").click()
    return download.value.path()


def test_the_demo(browser):
    assert command("--demo", "--jobs", 1, "--folds", 0) == 0
    with report(browser) as page:
        planted = re.search(r"planted at m/z (.*)\.", page.inner_text("main"))[1]
        assert "842.5" in planted
        for mz in planted.split(", "):
            find(page, mz)
            assert column(page, "result") == ["marker"]
        find(page, "m/z 842.5 ± 1.5")
        assert len(column(page, "peak")) == 2
        find(page, "")
        best, last = page.locator("#cards figure").first, open_row(page, -1)
        assert {"Ion image", "Classes", "m/z", "stroma"} < set(texts(last))
        for shape in ("image", "path.dot"):
            assert last.locator(shape).count() == best.locator(shape).count() > 0
        page.set_viewport_size({"width": PHONE, "height": 900})
        page.wait_for_selector("#volcano svg[width='366']")
        assert page.evaluate(SMALLEST_TEXT) >= 9


def test_any_feature_of_a_real_table_is_found(browser, data_folder):
    table = data_folder / "tables" / "metaboanalyst_rows.csv"
    assert command(table, "--label", "Muscle loss", *QUICK) == 0
    with report(browser) as page:
        assert open_row(page).is_visible()
        find(page, "Isoleucine")
        assert column(page, "feature") == ["Isoleucine"]
        assert column(page, "result") == ["not selected"]
        assert page.locator("#opened").is_hidden()
        assert texts(open_row(page))[0] == "Isoleucine"


def test_pairs_signs_and_what_was_left_out(browser):
    y, X = np.tile(["Apple", "Base", "Cran"], 15), amounts(45, 40)
    X[y == "Apple", 0] /= 4
    X[y == "Cran", 1] *= 2
    empty = {f"blank {j}": np.nan for j in range(30)}
    analyse(frame_of(X, y=y).assign(**empty), fdr="bh")[0].write()
    with report(browser) as page:
        rows = zip(column(page, "direction"), column(page, "log₂ fold"), strict=True)
        folds = {words: float(fold.replace("−", "-")) for words, fold in rows}
        expected = {"lower in Apple": -2, "higher in Cran": 1}
        assert {x: folds[x] for x in expected} == pytest.approx(expected, abs=0.25)
        page.locator("#test").select_option(index=3)
        assert column(page, "feature")[0] == "peak 1"
        assert "peak 0" not in column(page, "feature")
        assert column(page, "log₂ fold change, Cran against Base")[0][0] == "+"
        assert "Volcano plot: Cran against Base" in texts(page.locator("#volcano"))
        assert "Heat map: Cran against Base" in texts(page.locator("#heat-map"))
        find(page, "blank 29")
        assert column(page, "result") == ["left out as empty"]
        assert "blank 29" in page.locator("details .names").text_content()


@pytest.fixture
def stages():
    """Long names, a gross outlier, and a marker with one very high sample."""
    names = [f"adenocarcinoma of the lung, stage {x}" for x in ("I", "II")]
    y, X = np.tile(names, 20), amounts(40, 300, spread=0.05)
    X[1::2, :150] *= 3
    X[7, 0] *= 1000
    X[12, 150:] *= 50
    study = frame_of(X, y=y, site=np.repeat(["day 14", "day 3"], 20))
    found, warned = analyse(study, batch="site")
    found.write()
    return warned


def test_samples_and_figures(browser, stages):
    assert re.search("These samples are outliers, .*: 'S12'", stages)
    with report(browser) as page:
        assert "'S12'" in page.inner_text("header")
        assert "S12" in texts(page.locator("[data-picture=pca]"))
        first = {
            x: column(page, x, "sample-list")[0] for x in ("sample", "site", "flag")
        }
        assert first == {"sample": "S12", "site": "day 14", "flag": "outlier"}
        assert len(set(column(page, "sample", "sample-list"))) == 40

        find(page, "peak 0")
        card = open_row(page)
        assert {"…stage I", "…stage II"} < set(texts(card))
        low, high = map(np.array, card.evaluate(DOTS))
        assert np.median(low[:, 1]) - np.median(high[:, 1]) > 20  # pixels
        card.locator("svg").hover(
            position=dict(zip("xy", high[high[:, 1].argmin()], strict=True))
        )
        assert page.inner_text("#tip") == "S7"

        words = set(ElementTree.parse(saved(page, card, "SVG")).getroot().itertext())
        assert {"peak 0", "value", "adenocarcinoma of the lung, stage II"} < words
        with Image.open(saved(page, card, "PNG").open("rb")) as bitmap:
            assert bitmap.info["dpi"] == pytest.approx((300, 300), abs=0.1)
            assert bitmap.width > 3 * card.locator("svg").bounding_box()["width"]
            assert len(bitmap.getcolors(10**6)) > 50


def test_print_keyboard_and_phone(browser, stages):
    with report(browser, PHONE) as page:
        assert page.evaluate(SMALLEST_TEXT) >= 9
        name = page.locator("#features td").first
        before = name.bounding_box()["x"]
        assert page.locator("#features .list").evaluate(
            "(x) => (x.scrollBy(300, 0), x.scrollLeft)"
        )
        assert name.bounding_box()["x"] == before

        page.locator("#features th button").last.focus()
        for key in ("Tab", "ArrowDown", "Enter", "Tab"):
            page.keyboard.press(key)
        second = column(page, "feature")[1]
        assert (
            page.locator(":focus").get_attribute("aria-label")
            == f"Save {second} as SVG"
        )

        find(page, "peak 1")
        assert len(column(page, "feature")) == 100  # until the list is scrolled
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        assert page.locator("#features tbody tr:visible").count() == 111
        status = page.locator("#features [role=status]")
        assert status.is_visible()
        assert status.inner_text() == "111 of 300 features: filtered by “peak 1”"
        assert page.locator("#sample-list tbody tr:visible").count() == 40


def test_days_are_in_order(browser):
    y, X = np.tile(["day 14", "day 3"], 15), amounts(30, 12)
    X[y == "day 14", 0] *= 4
    analyse(frame_of(X, y=y))[0].write()
    with report(browser) as page:
        assert page.locator(".key > span").all_text_contents() == ["day 3", "day 14"]
        card = open_row(page)
        assert [x for x in texts(card) if x.startswith("day")] == [
            "day 3",
            "day 14",
        ] * 2
        left, right = (np.mean(dots, axis=0) for dots in card.evaluate(DOTS))
        assert left[0] < right[0]
        assert left[1] > right[1]  # y grows downwards


def test_a_thousand_markers_with_hostile_names(browser):
    rng, y = np.random.default_rng(0), np.tile(["</script><b>", "<img src=x>"], 30)
    X = rng.normal(size=(60, 1000)) + np.outer(y == y[0], rng.uniform(1.5, 3, 1000))
    names = {f"peak {j}": f"</td><script>alert({j})</script>" for j in range(1000)}
    analyse(frame_of(X, y=y).rename(columns=names), subsamples=20)[0].write()
    with report(browser) as page:
        for is_falling in (False, True):
            page.get_by_role("button", name=re.compile(r"^AUC\W*$")).click()
            aucs = list(map(float, column(page, "AUC")))
            assert aucs == sorted(aucs, reverse=is_falling)
            assert (aucs[-1] > 0.95) == is_falling
        page.locator("#features .list").evaluate("(x) => x.scrollBy(0, 1e6)")
        page.locator("#features tbody tr").nth(150).wait_for()
        find(page, "alert(999)")
        assert {names["peak 999"], *y} < set(texts(open_row(page)))


def test_other_targets(browser):
    rng, X = np.random.default_rng(0), amounts(80, 12)
    time = np.log2(X[:, 0]) - 19 + rng.uniform(0, 0.1, 80)
    study = frame_of(X, y=time, died=rng.integers(2, size=80))
    analyse(study, event="died")[0].write()
    with report(browser) as page:
        assert {"share without the event", "low (40 samples)"} < set(
            texts(open_row(page))
        )
    analyse(study, target_type="continuous", exclude="died")[0].write()
    with report(browser) as page:
        (dots,) = open_row(page).evaluate(DOTS)
        assert np.corrcoef(np.transpose(dots))[0, 1] < -0.9
