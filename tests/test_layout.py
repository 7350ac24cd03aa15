"""The direction of imports."""

import ast
import tomllib
from importlib.util import find_spec

import pytest
from helpers import ROOT

MAY_IMPORT = {
    "base": set(),
    "netlists": {"base"},
    "spec": {"base", "netlists"},
    "synth": {"base", "netlists", "spec"},
    "sim": {"base", "netlists", "spec"},
    "reports": {"base", "netlists", "spec", "sim"},
}


def imported(path):
    """The folders of ours that a file imports from; "api" for the package itself."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            yield (*package[: len(package) + 1 - node.level], *(node.module or "api").split("."))[0]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", "") or "", *(alias.name for alias in node.names)]
            yield from ("api" for name in names if name.partition(".")[0] == "polebench")


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_each_folder_imports_only_those_below_it(folder):
    found = {name for path in (ROOT / folder).rglob("*.py") for name in imported(path)}
    assert found - {folder} == MAY_IMPORT[folder]


def test_the_simulation_cannot_see_the_prediction():
    for name in ("simulators", "nodal", "sweep", "recovery", "eigenvalues", "batch"):
        (path,) = (ROOT / "sim").rglob(f"{name}.py")
        tree = ast.parse(path.read_text())
        names = {alias.name for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for alias in node.names}
        assert not names & {"CircuitUnderTest", "Output", "Zpk", "Design"}, name


def test_every_room_is_in_the_wheel():
    """tox runs the tests on an installed wheel, so a room that pyproject.toml forgets cannot be imported there."""
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [*MAY_IMPORT, "cli", "designs"]
    rooms = {path.parent.relative_to(ROOT).parts for folder in folders for path in (ROOT / folder).rglob("*.py")}
    assert {"polebench", *(".".join(("polebench", *room)) for room in rooms)} == set(listed)
    assert all(find_spec(package) for package in listed)
