import json
import os
import resource
import signal
import subprocess

import pytest

from osculant.studies import load
from osculant.studies.output.manifest import MANIFEST


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_run_prints_tables_and_progress(osculant, tmp_path):
    done = osculant("run", "cylinders", "--no-pictures")
    assert done.returncode == 0
    assert all(word in done.stdout for word in ("Peak pressure", "1659.", "±", "Hertz", "holds"))
    assert "mesh 3" in done.stderr
    written = {"result.json", "pressure.csv", "fields.vtu", "report.html", MANIFEST}
    assert set(contents(tmp_path / "results/cylinders")) == written


def test_json_is_exactly_the_result_file(osculant, tmp_path):
    settings = ["--set", "body2.radius=inf", "--set", "body1.material.E=1 GPa"]
    done = osculant("run", "cylinders", "--json", "--no-pictures", "--out", "out", *settings)
    assert done.stdout == (tmp_path / "out/result.json").read_text()
    assert "warning: Large strain" in done.stderr
    result = json.loads(done.stdout)
    assert (result["format"], result["kind"], result["case"]["body1"]["material"]["E"]) == (1, "cylinders", 1000)
    assert set(result["fem"]["peak_pressure"]) == {"value", "error"}


def test_a_printed_example_runs(osculant, tmp_path):
    assert "roller-in-tooth" in osculant("examples").stdout
    (tmp_path / "my pin.toml").write_text(osculant("examples", "pin-in-hole").stdout)
    result = json.loads(osculant("run", "my pin.toml", "--analytic-only", "--json").stdout)
    assert result["fem"] is None
    assert result["models"]["persson"]["peak_pressure"] == pytest.approx(83.5139, abs=1e-4)
    assert (tmp_path / "results/my pin/pressure.png").exists()


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["run", "cylinders", "--set", "line_load=-1"], "line_load"),
        (["run", "cylinders", "--set", "line_load"], "--set line_load"),
        (["run", "cylinders", "--out", "a-file"], "--out"),
        (["run", "cylinders", "--out", "a-file/below"], "--out"),
        (["run", "missing.toml"], "missing.toml"),
        (["examples", "[bold]"], "[bold]"),
        (["view", "."], "result.json"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(osculant, tmp_path, arguments, named):
    (tmp_path / "a-file").write_text("mine")
    done = osculant(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("error: ")
    assert named in line
    assert contents(tmp_path) == {"a-file": b"mine"}


def test_no_solution_is_exit_3_and_keeps_the_earlier_result(osculant, tmp_path):
    osculant("run", "cylinders", "--no-pictures", "--out", "out")
    earlier = contents(tmp_path / "out")
    done = osculant("run", "cylinders", "--out", "out", "--set", "line_load=1e-20")
    assert done.returncode == 3
    assert "No solution" in done.stderr
    assert json.loads((tmp_path / "out/result.json").read_text())["models"]["hertz"]["peak_pressure"] > 0
    assert contents(tmp_path / "out/earlier-1") == earlier


@pytest.mark.parametrize(
    ("stop", "when"), [(signal.SIGINT, "mesh 1"), (signal.SIGTERM, "drawing"), (signal.SIGKILL, "drawing")]
)
def test_an_interrupted_run_leaves_the_earlier_result(osculant, command, tmp_path, stop, when):
    osculant("run", "pin-in-hole", "--analytic-only", "--no-pictures", "--out", "out")
    earlier = contents(tmp_path / "out")
    arguments = [command, "run", "roller-in-tooth", "--out", tmp_path / "out"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if when in line)
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode in (130, -signal.SIGKILL)
    assert contents(tmp_path / "out") == earlier
    (kept,) = (tmp_path / "out").glob(".writing-*" if stop == signal.SIGKILL else "unfinished-1")
    assert load(kept).fem.peak_pressure.value == pytest.approx(54.65, rel=0.01)


def test_a_full_disk_still_gives_the_answer(osculant, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    done = osculant("run", "cylinders", "--out", "out", "--json", preexec_fn=limit)
    assert done.returncode == 2 and "as result.json alone" in done.stderr and "Traceback" not in done.stderr
    assert json.loads(done.stdout)["fem"]["converged"]
    assert done.stdout == (tmp_path / "out/result.json").read_text()


def test_view_without_a_display_says_so(osculant):
    osculant("run", "cylinders", "--no-pictures", "--out", "out")
    headless = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    done = osculant("view", "out", env=headless)
    assert done.returncode == 2
    assert "no display" in done.stderr
