"""The command's shortcuts in loading its libraries, each in a new process."""

import subprocess
import sys

import pytest

from osculant.studies import run
from osculant.studies.pictures import render_job

QUICKLY = "import sys; from osculant.studies._startup import start_quickly; start_quickly()\n"


def printed(code, folder):
    done = subprocess.run([sys.executable, "-W", "error", "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_command_gives_the_librarys_result_and_loads_no_more_than_it_needs(shipped, tmp_path):
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    code += "sys.argv[1:] = 'run cylinders --no-pictures --json'.split()\n"
    result, _, loaded = printed(code + "from osculant.studies.cli import main; main()", tmp_path).rpartition("}")
    assert f"{result}}}\n" == shipped("cylinders").to_json()
    unused = {"numpy.f2py.f2py2e", "unittest", "meshio._cli._main", "osculant.analytic.worm", "matplotlib", "pyvista"}
    assert unused & {*loaded.split()} == set()


def test_whatever_was_put_off_still_works(tmp_path):
    """A kind from another package may use any of it."""
    code = """
import matplotlib.pyplot, numpy, scipy
[getattr(scipy, name) for name in scipy.submodules if name not in ("datasets", "odr")]
from scipy.spatial.transform import Rotation
numpy.testing.assert_allclose(Rotation.from_euler("z", 90, degrees=True).apply([1, 0, 0]), [0, 1, 0], atol=1e-15)
print(scipy.stats.norm.cdf(0))
"""
    assert printed(QUICKLY + code, tmp_path) == "0.5\n"


def test_the_renderer_starts_before_the_solve_and_does_not_outlive_a_run_that_fails(tmp_path):
    processes = []

    def stop(_):
        processes.append(render_job._STANDING_BY.get().process)
        assert processes[0].poll() is None
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run("cylinders", out=tmp_path, progress=stop)
    assert processes[0].poll() is not None
    assert render_job._STANDING_BY.get() is None
