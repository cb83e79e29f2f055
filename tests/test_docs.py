"""Every public name has an example. Those and the manual's examples all run."""

import doctest
import re
from importlib import import_module

import matplotlib.pyplot as plt
import pytest
import sklearn
from helpers import ROOT

MODULES = ["skstablefs", "skstablefs.datasets", "skstablefs.maldi", "skstablefs.plot"]
PUBLIC = [
    (module, name) for module in MODULES for name in import_module(module).__all__
]
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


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
    listed = re.findall(r"(?m)^   ~?(skstablefs\S+)$", PAGES["api.md"])
    assert sorted(listed) == sorted(f"{module}.{name}" for module, name in PUBLIC)
    in_contents = {f"{line}.md" for line in PAGES["index.md"].splitlines()}
    assert PAGES.keys() - in_contents == {"README.md", "index.md"}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    folder = ROOT if name == "README.md" else ROOT / "docs"
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[name]):
        target = folder / (path or name)
        assert target.exists()
        if anchor:
            heads = re.findall(r"^#+ (.+)", PAGES[target.name].lower(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in heads
            ]


@pytest.mark.parametrize("name", [name for name in PAGES if ">>>" in PAGES[name]])
def test_page(name):
    assert_runs(PAGES[name].replace("```", ""), name)
