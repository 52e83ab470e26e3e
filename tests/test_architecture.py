"""Imports point one way, and the package lists all its parts."""

import ast
import graphlib
import tomllib

from samples import ROOT

LAYERS = (
    (
        "errors",
        "defaults",
        "quantities",
        "limits",
        "model",
        "storage",
        "geography",
        "compiled",
        "threads",
        "language",
        "__init__",
    ),
    ("structures", "motions"),
    ("solvers", "fragility", "hazard", "scans"),
    ("formats", "campaigns", "risk"),
    ("workspace", "aftershocks"),
    ("planning",),
    ("study",),
    ("watch",),
    ("dashboard",),
    ("api",),
)
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
SOURCES = [path for folder in ("core", "dashboard") for path in (ROOT / folder).rglob("*.py")]


def module_of(path):
    return ".".join(("stylobate", *path.relative_to(ROOT).with_suffix("").parts))


def part_of(module):
    names = module.split(".")
    return "dashboard" if names[1] == "dashboard" else names[2]


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


MODULES = {module_of(path): set(imports_of(path)) for path in SOURCES}
OWN = {module: imported & MODULES.keys() for module, imported in MODULES.items()}


def test_a_part_imports_only_itself_and_lower_layers():
    wrong = [
        (module, imported)
        for module, names in OWN.items()
        for imported in names
        if part_of(imported) != part_of(module) and LEVEL[part_of(imported)] >= max(LEVEL[part_of(module)], 1)
    ]
    assert not wrong


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(OWN).static_order())) == len(SOURCES)


def test_the_core_imports_nothing_that_faces_people():
    used = {name.split(".")[0] for module, names in MODULES.items() if ".core." in module for name in names}
    assert not used & {"streamlit", "plotly", "typer", "rich", "pickle"}


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {module.rpartition(".")[0] for module in MODULES} | {"stylobate.portfolios"} == set(listed)
