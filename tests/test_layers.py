"""Imports point down the list of layers only."""

import ast
from pathlib import Path

import pytest

import roadflow

PACKAGE = Path(roadflow.__file__).parent
LAYERS = ["cli", "analysis", "render", "roads", "inputs", "planar", "kernels"]
# Below it, but none of its business.
STRANGERS = {"render": {"roads", "planar", "kernels"}, "inputs": {"planar", "kernels"}}


def imports(layer):
    for file in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file.name} has a relative import"
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_a_layer_imports_none_above_it(layer):
    used = {name[1] for name in imports(layer) if name[0] == "roadflow"}
    assert not used & {*LAYERS[: LAYERS.index(layer)], *STRANGERS.get(layer, ())}


def test_kernels_know_only_numpy_and_numba():
    used = {name[1] if name[0] == "roadflow" else name[0] for name in imports("kernels")}
    assert used <= {
        "kernels",
        "numba",
        "numpy",
        "typing",
        "collections",
        "math",
        "signal",
        "threading",
    }


def test_every_public_name_exists_and_is_documented():
    manual = (PACKAGE.parent / "docs" / "api.md").read_text(encoding="utf-8")
    for name in set(roadflow.__all__) - {"__version__"}:
        assert getattr(roadflow, name).__doc__
        assert f"`{name}" in manual
