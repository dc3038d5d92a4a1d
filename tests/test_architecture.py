"""The package keeps to its architecture page."""

import ast
import re
from types import ModuleType

import pytest

import regenerate
from tests.support.examples import ROOT

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)/` \|", PAGE.split("\n## Folders")[1].split("\n#")[0], re.MULTILINE)
SOURCES = {
    path.relative_to(ROOT / "regenerate").as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "regenerate").rglob("*.py")
}


def imported(source):
    nodes = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ImportFrom))
    return {node.module for node in nodes if node.module.startswith("regenerate.")}


def test_imports_run_one_way_and_the_simulation_shares_nothing_with_the_solver():
    assert sorted(LAYERS) == sorted({path.split("/")[0] for path in SOURCES if "/" in path})
    for path in (path for path in SOURCES if "/" in path):
        folder, modules = path.split("/")[0], imported(SOURCES[path])
        used = {module.split(".")[1] for module in modules}
        assert not used.intersection(LAYERS[LAYERS.index(folder) + 1 :]), path
        if folder == "simulation":
            solvers = [m for m in modules if m.split(".")[1] in ("process", "numeric")]
            assert set(solvers) <= {"regenerate.numeric.values", "regenerate.numeric.quadrature"}


def test_no_exported_name_hides_a_folder():
    assert set(regenerate.__all__).isdisjoint(LAYERS)
    assert not any(isinstance(getattr(regenerate, n), ModuleType) for n in regenerate.__all__)


def test_few_files_tell_the_kinds_of_measure_apart():
    asks = re.compile(r"\bKind\.|\.until\b|isinstance\([^)]*\b(Reward|Formula)\b")
    telling = sorted(path for path, source in SOURCES.items() if asks.search(source))
    assert len(telling) <= 10, telling


@pytest.mark.parametrize("page", ["architecture", "development"])
def test_the_files_that_a_page_names_exist(page):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    paths = [*SOURCES, *(path.relative_to(ROOT).as_posix() for path in ROOT.glob("tests/**/*.py"))]
    for name in re.findall(r"`([\w/]+\.py)`", text):
        assert name == "measures.py" or any(f"/{path}".endswith(f"/{name}") for path in paths), name
