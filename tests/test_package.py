import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ("analytic", "meshes", "fem", "studies")


def imports(layer):
    """Every module that a layer's files import, with the package's own given from the layer down."""
    for path in (ROOT / layer).rglob("*.py"):
        package = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.removeprefix("osculant.") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else ()
                yield ".".join([*base, node.module or node.names[0].name]).removeprefix("osculant.")


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    assert {module.split(".")[0] for module in imports(layer)}.isdisjoint(LAYERS[LAYERS.index(layer) + 1 :])


def test_no_closed_form_reaches_the_solver():
    below = {module for module in imports("fem") if module.startswith(("analytic", "meshes"))}
    assert below == {"analytic.materials", "meshes.mesh", "meshes.curves"}
    assert not [module for module in imports("meshes") if module.startswith("analytic")]


def test_the_analytic_layer_needs_only_numpy_and_scipy():
    assert {module.split(".")[0] for module in imports("analytic")} - sys.stdlib_module_names == {
        "analytic",
        "numpy",
        "scipy",
    }


@pytest.mark.parametrize(
    "code",
    [
        "import osculant.analytic",
        "from osculant.studies.cli import app; app(['run', 'roller-in-tooth', '--analytic-only'], standalone_mode=0)",
    ],
)
def test_the_closed_forms_load_neither_gmsh_nor_vtk(code, tmp_path):
    script = f"{code}; import sys; print([m for m in sys.modules if m.startswith(('gmsh', 'vtk', 'pyvista'))])"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name)
def test_the_manuals_examples_run_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {}
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, names)
    links = re.findall(r"\]\(([^)#]+)", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_a_wheel_runs_outside_the_checkout(tmp_path):
    source, target = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "results", "*.egg-info", "__pycache__"))
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--target", target, source]
    subprocess.run([sys.executable, *install], check=True, capture_output=True)
    assert {path.name for path in target.iterdir() if "-info" not in path.name} == {"bin", "osculant"}

    # -S keeps the editable install out of the way.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("purelib")])}
    arguments = [sys.executable, "-S", target / "bin/osculant", "run", "roller-in-tooth", "--json", "--no-pictures"]
    done = subprocess.run(arguments, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["models"]["strelnikov"]["verdict"] == "holds"
    assert "two peaks" in (tmp_path / "results/roller-in-tooth/report.html").read_text("utf-8")
