"""Imports point down the map of the code."""

import ast
import re
from graphlib import TopologicalSorter

from helpers import ROOT

PACKAGE = ROOT / "skstablefs"


def imported_parts(path):
    """The package's top-level modules that a file imports."""
    depth = len(path.relative_to(PACKAGE).parts)
    return {
        node.module.split(".")[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.level == depth and node.module
    }


def test_imports_point_one_way():
    page = (ROOT / "docs" / "code-map.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|[^|]+\| (`.+?) \|", page, re.MULTILINE)
    layer = {name: i for i, row in enumerate(rows) for name in re.findall(r"\w+", row)}
    imports = {}
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        imports.setdefault(part, set()).update(imported_parts(path))
    assert set(TopologicalSorter(imports).static_order()) == layer.keys()
    upwards = [(a, b) for a in imports for b in imports[a] if layer[b] < layer[a]]
    assert upwards == []
