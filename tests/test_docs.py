"""Every public name has an example. Those and the manual's examples all run."""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import sklearn
from helpers import ROOT
from running import command, results

MODULES = ["skstablefs", "skstablefs.datasets", "skstablefs.maldi", "skstablefs.plot"]
PUBLIC = [
    (module, name) for module in MODULES for name in import_module(module).__all__
]
DOCS = ROOT / "docs"
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
}
GUIDES = sorted(DOCS.glob("guides/*.md"))

# The real biopsies of the examples have a few, and the README says so.
pytestmark = pytest.mark.filterwarnings("ignore:These samples are outliers")


def each_of(paths):
    return pytest.mark.parametrize("page", paths, ids=lambda path: path.stem)


def assert_runs(text, name):
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    with sklearn.config_context():
        failed, attempted = doctest.DocTestRunner().run(example)
    plt.close("all")
    assert attempted
    assert not failed


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_docstring(module, name):
    assert_runs(getattr(import_module(module), name).__doc__, name)


def test_the_site_has_every_public_name_and_page():
    listed = re.findall(r"(?m)^   ~?(skstablefs\S+)$", PAGES[DOCS / "api.md"])
    assert sorted(listed) == sorted(f"{module}.{name}" for module, name in PUBLIC)
    in_contents = {DOCS / f"{x}.md" for x in PAGES[DOCS / "index.md"].splitlines()}
    assert PAGES.keys() - in_contents == {ROOT / "README.md", DOCS / "index.md"}


@each_of(PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / path).resolve() if path else page
        assert target.exists()
        if anchor:
            heads = re.findall(r"^#+ (.+)", PAGES[target].lower(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in heads
            ]


@each_of([page for page in PAGES if ">>>" in PAGES[page]])
def test_page(page):
    assert_runs(PAGES[page].replace("```", ""), page.name)
    if page in GUIDES:  # each shows the picture that it draws
        assert f"]({page.stem}.png)" in PAGES[page]
        assert Path(f"{page.stem}.png").exists()


@pytest.mark.slow
@each_of([page for page in GUIDES if "```sh" in PAGES[page]])
def test_a_guides_command_selects_what_its_python_does(page):
    making, _, rest = PAGES[page].partition("```sh\nskstablefs markers")
    assert_runs(making.replace("```", ""), page.name)
    assert command(*shlex.split(rest.partition("```")[0].replace("\\\n", ""))) == 0
    n_markers = sum(row["selected"] == "True" for row in results()[0])
    assert re.search(rf"(?m)^{n_markers} markers? among", rest)
