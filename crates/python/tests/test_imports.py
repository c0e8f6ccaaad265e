"""No two modules import each other, even by way of others, only for types, or inside a function."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

CRATES = Path(__file__).parents[2]


def python_imports(package):
    """Each module of a package, with the others that it imports."""
    names = {path.stem for path in package.glob("*.py")} - {"__init__"}
    graph = {}
    for name in names:
        found = set()
        for node in ast.walk(ast.parse((package / f"{name}.py").read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 1:
                found |= {node.module} if node.module else {alias.name for alias in node.names}
        graph[name] = found & names
    return graph


def rust_imports(folder, prefix):
    """Each module in a folder, with the others that it or its submodules name after a prefix."""
    modules = {path.stem: path for path in folder.iterdir()}
    for root in ("lib", "main", "mod"):
        modules.pop(root, None)
    graph = {}
    for name, path in modules.items():
        files = path.rglob("*.rs") if path.is_dir() else [path]
        code = re.sub(r"//.*", "", "".join(file.read_text("utf-8") for file in files))
        paths = re.findall(rf"\b{prefix}::(\w+|\{{[^;]*)", code)
        graph[name] = set(re.findall(r"\w+", " ".join(paths))) & set(modules) - {name}
    return graph


def assert_no_circle(graph):
    assert any(graph.values()), "no import was found"
    # The error lists the modules of a circle.
    graphlib.TopologicalSorter(graph).prepare()


def test_the_python_package():
    assert_no_circle(python_imports(CRATES / "python" / "python" / "scorevol"))


@pytest.mark.parametrize("crate", ["api", "cli", "python"])
def test_the_rust_modules(crate):
    assert_no_circle(rust_imports(CRATES / crate / "src", "crate"))


@pytest.mark.parametrize("folder", ["analyses", "data", "file"])
def test_the_folders_of_the_shared_layer(folder):
    assert_no_circle(rust_imports(CRATES / "api" / "src" / folder, "super"))


def test_a_circle_is_found(tmp_path):
    (tmp_path / "a.py").write_text("from .b import x")
    (tmp_path / "b.py").write_text("def f():\n    from . import a")
    (tmp_path / "c.rs").write_text("use crate::{d::X, e};")
    (tmp_path / "d.rs").write_text("fn f(_: crate::c::Y) {}")
    for graph in (python_imports(tmp_path), rust_imports(tmp_path, "crate")):
        with pytest.raises(graphlib.CycleError):
            assert_no_circle(graph)
