"""Imports follow the table in docs/architecture.md, and never go round in a circle.

Imports inside functions and under ``TYPE_CHECKING`` count too.
"""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[1] / "src"
SHARED = {"cells", "errors", "files", "limits", "messages", "words"}
"""The modules that serve every layer."""
MODELS = {"bounds", "demand", "policies"}
MAY_IMPORT = {
    "bounds": set(),
    "demand": {"bounds"},
    "policies": {"bounds", "demand"},
    "tables": {"bounds"},
    "calculator": set(),
    "planning": {*MODELS, "tables"},
    "replenishing": {*MODELS, "tables", "planning"},
    "spreadsheet": {*MODELS, "tables", "planning", "replenishing", "calculator"},
    "api": {"bounds", "tables", "planning", "replenishing", "spreadsheet"},
    "cli": {*MODELS, "tables", "planning", "replenishing", "spreadsheet", "api"},
    "__main__": {"cli"},
    **{name: set() for name in SHARED},
}


def imported(source, package, modules):
    """The modules of ours that a module's source names."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in modules)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                if f"{base}.{alias.name}" in modules:
                    yield f"{base}.{alias.name}"
                elif base == "stockbound" and alias.name != "__version__":
                    raise AssertionError(f"Import {alias.name} from the module that defines it.")
                elif base in modules:
                    yield base


@pytest.fixture(scope="module")
def imports():
    """What each module imports."""
    paths = {
        ".".join(path.relative_to(SOURCE).with_suffix("").parts): path
        for path in sorted(SOURCE.glob("stockbound/**/*.py"))
    }
    modules = {name.removesuffix(".__init__") for name in paths}
    return {
        name.removesuffix(".__init__"): sorted(
            set(imported(path.read_text("utf-8"), name.rpartition(".")[0], modules))
        )
        for name, path in paths.items()
    }


def layer(module):
    """The top-level folder or file. It is "" for the package itself, which holds the version."""
    return module.partition(".")[2].partition(".")[0]


def circles(imports):
    """One circle after another, each without the modules of those before it."""
    while True:
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            circle = error.args[1]
            yield " -> ".join(reversed(circle))
            imports = {module: imports[module] for module in imports if module not in circle}
        else:
            return


def test_every_layer_has_its_place(imports):
    assert set(map(layer, imports)) == {"", *MAY_IMPORT}


def test_no_import_goes_against_the_flow(imports):
    against = [
        f"{module} imports {other}"
        for module, others in imports.items()
        for other in others
        if layer(other) not in {"", layer(module), *SHARED, *MAY_IMPORT.get(layer(module), ())}
    ]
    assert not against, "\n".join(against)


def test_the_stages_of_the_order_list_know_no_table(imports):
    files = "stockbound.replenishing.files"
    stages = [m for m in imports if layer(m) == "replenishing" and not m.startswith(files)]
    assert len(stages) > 15
    for module in stages:
        for other in imports[module]:
            assert layer(other) not in ("tables", "planning") and not other.startswith(files)


def test_no_circles(imports):
    found = list(circles(imports))
    assert not found, "\n".join(found)


def test_hidden_and_relative_imports_count():
    source = "if TYPE_CHECKING:\n import p.a\ndef f():\n from . import b\n from .c import name"
    assert set(imported(source, "p", {"p", "p.a", "p.b", "p.c"})) == {"p.a", "p.b", "p.c"}
