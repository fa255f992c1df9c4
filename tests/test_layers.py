"""Imports point one way: between the package's parts, and between the folders of each."""

import ast
from pathlib import Path

import networkx

import linectl

PACKAGE = Path(linectl.__file__).parent
LAYERS = [  # each uses only those before it
    "model",
    "schedule",
    "rules_of_thumb",
    "formats",  # places trains by a rule for --now, and writes a plan's account as a table
    "processes",
    "_core",
    "search",
    "milp",
    "decomposition",
    "methods",
    "desk",
    "area",
    "displib",
    "solving",
    "check",
    "solve",
    "recovery",
    "live",
    "studies",
    "views",
    "plot",
    "server",
    "__init__",
    "cli",
    "__main__",
]
MOST_FILES = 15


def imports(source):
    """Yield each import from linectl as a path, be it at the top, in a function or for typing."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                top, *parts = f"{prefix}{alias.name}".split(".")
                if top == "linectl":
                    yield module_of(parts)


def module_of(parts):
    """Return the longest start of a dotted name that is a module, with a package's __init__."""
    if parts == ["_core"]:
        return ("_core",)
    if PACKAGE.joinpath(*parts, "__init__.py").exists():
        return (*parts, "__init__")
    if PACKAGE.joinpath(*parts).with_suffix(".py").exists():
        return tuple(parts)
    return module_of(parts[:-1])


def edges():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts
        yield from ((own, other) for other in imports(path.read_text(encoding="utf-8")))


def cycles(pairs):
    """Return the cycles among the files and folders of any one folder."""
    graph = networkx.DiGraph()
    for own, other in pairs:
        if own != other:
            depth = next(k for k, (a, b) in enumerate(zip(own, other, strict=False), 1) if a != b)
            if depth > 1:
                graph.add_edge("/".join(own[:depth]), "/".join(other[:depth]))
    return [sorted(part) for part in networkx.strongly_connected_components(graph) if len(part) > 1]


def test_every_form_of_import_is_seen():
    source = "import os, linectl.cli\nfrom linectl import Case, methods\n"
    source += "def f():\n    from linectl.views.text import amount"
    assert list(imports(source)) == [
        ("cli", "__init__"),
        ("__init__",),
        ("methods",),
        ("views", "text"),
    ]


def test_the_parts_import_one_way():
    against = [
        (own, other)
        for own, other in edges()
        if LAYERS.index(other[0]) > LAYERS.index(own[0])
        and (own, other) != (("processes", "cluster"), ("__init__",))  # for the version
    ]
    assert against == []


def test_the_folders_of_each_part_import_one_way():
    assert cycles([(("a", "b", "x"), ("a", "c")), (("a", "c"), ("a", "b", "y"))]) == [
        ["a/b", "a/c"]
    ]
    assert cycles(edges()) == []


def test_each_folder_can_be_read_at_a_glance():
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    assert [f for f in folders if len(list(f.glob("[!_]*.py"))) > MOST_FILES] == []
