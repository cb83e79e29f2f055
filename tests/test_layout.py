"""Imports point down the map of the code, and the tests have the package's shape."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from helpers import ROOT

PACKAGE = ROOT / "skstablefs"
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(
        ".__init__"
    ): path
    for path in PACKAGE.rglob("*.py")
}


def imported_modules(source, package):
    """The package's modules that some code imports, however it spells that."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            members = (f"{base}.{alias.name}" for alias in node.names)
            names += [member if member in MODULES else base for member in members]
    return MODULES.keys() & names


IMPORTS = {
    name: imported_modules(
        path.read_text(encoding="utf-8"), ".".join(path.parent.relative_to(ROOT).parts)
    )
    for name, path in MODULES.items()
}


def part_of(module):
    """The folder or top-level module that holds ``module``."""
    return [*module.split("."), "__init__"][1]


@pytest.mark.parametrize(
    "line",
    [
        "from .. import _selectors",
        "from .._selectors import SubsampledXiSelector",
        "from skstablefs import _selectors",
        "def late():\n    import skstablefs._selectors",
    ],
)
def test_every_form_of_import_is_seen(line):
    assert imported_modules(line, "skstablefs._utils") == {"skstablefs._selectors"}


def test_imports_point_down_the_layers():
    page = (ROOT / "docs" / "code-map.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|[^|]+\| (`.+?) \|", page.split("\n## ")[0], re.MULTILINE)
    layer = {name: i for i, row in enumerate(rows) for name in re.findall(r"\w+", row)}
    assert set(map(part_of, MODULES)) == layer.keys()
    upwards = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if layer[part_of(other)] < layer[part_of(module)]
    ]
    assert upwards == []


def test_only_the_command_sees_its_flags():
    """Messages below it ask for a parameter's name, and so serve Python users too."""
    spelling_flags = [
        name
        for name, path in MODULES.items()
        if part_of(name) != "_cli"
        for line in path.read_text(encoding="utf-8").splitlines()
        if re.search(r"argparse|[ \"']--[a-z]", line)
        and not re.search("in_flags|``|#", line)
    ]
    assert spelling_flags == []


def test_no_import_runs_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == MODULES.keys()


def test_the_top_of_the_package_stays_small():
    assert len(list(PACKAGE.glob("*.py"))) <= 8


def test_each_folder_has_its_tests():
    folders = {path.parent.name.lstrip("_") for path in PACKAGE.glob("*/__init__.py")}
    assert {path.parent.name for path in ROOT.glob("tests/*/test_*.py")} == folders
