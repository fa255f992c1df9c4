"""Imports point one way: each part of the package uses only the parts listed before it."""

import ast
from pathlib import Path

import linectl

PACKAGE = Path(linectl.__file__).parent
LAYERS = [
    "model",
    "schedule",
    "rules",
    "formats",  # places trains by a rule for --now, and writes a plan's account as a table
    "_core",
    "search",
    "milp",
    "methods",
    "desk",
    "area",
    "check",
    "solve",
    "live",
    "studies",
    "views",
    "plot",
    "__init__",
    "cli",
    "__main__",
]


def imported_parts(source):
    """Yield the part behind each import, be it at the top, in a function or for type checkers."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                top, part, *_ = f"{prefix}{alias.name}.__init__".split(".")
                if top == "linectl":
                    yield part if part in LAYERS else "__init__"


def test_every_form_of_import_is_seen():
    source = "import os, linectl.cli\nfrom linectl import Case, rules\n"
    source += "def f():\n    from linectl.views.text import amount"
    assert list(imported_parts(source)) == ["cli", "__init__", "rules", "views"]


def test_imports_point_one_way():
    against = []
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        later = LAYERS[LAYERS.index(own) + 1 :]
        if path == PACKAGE / "studies" / "cluster.py":  # it reads the package's version
            later.remove("__init__")
        parts = imported_parts(path.read_text(encoding="utf-8"))
        against += [f"{path} imports {part}" for part in parts if part in later]
    assert against == []
