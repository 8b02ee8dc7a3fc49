"""The command line. Nothing else in the package prints or exits. Each command loads only what it needs."""

import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.text import Text

from .. import studies
from ._errors import CaseError
from ._startup import start_quickly
from .inputs.numbers import plain_spaces
from .pictures.render_job import standing_by

CHECK_FAILED, BAD_INPUT, FELL_SHORT = 1, 2, 3
_REPORT, _TABLE = "report.html", "sweep.csv"

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A TOML file, an .inp deck or a shipped name.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, such as roller.bore_radius=5. Repeatable."),
]
NoPictures = Annotated[bool, typer.Option("--no-pictures", help="Write the numbers and the report only.")]
AnalyticOnly = Annotated[bool, typer.Option("--analytic-only", help="Skip the finite elements.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to write. Default: one under results/.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Local processes. Default: one for each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's cluster.")]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"osculant {version('osculant')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Check closed-form contact models against a finite-element answer with an error bar."""


@app.command("run")
def _run(
    case: CaseArgument,
    out: Out = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print result.json in place of the tables.")] = False,
    no_pictures: NoPictures = False,
    analytic_only: AnalyticOnly = False,
    settings: Settings = None,
    curves: Annotated[
        list[Path] | None,
        typer.Option("--curve", metavar="CSV", help="Lay a pressure curve over the result. Repeatable."),
    ] = None,
    compare: Annotated[
        Path | None, typer.Option(metavar="FRD", help="Set CalculiX's own result for the deck beside ours.")
    ] = None,
) -> None:
    """Solve a case, judge each model, and write the result folder."""
    out = out or Path("results") / Path(case).stem
    try:
        with standing_by(wanted=not (no_pictures or analytic_only)), _progress() as progress:
            result = studies.run(
                case,
                out=out,
                overrides=_overrides(settings),
                analytic_only=analytic_only,
                pictures=not no_pictures,
                progress=progress,
                curves=curves,
                compare=compare,
            )
    except (KeyboardInterrupt, OSError) as error:
        if unsaved := getattr(error, "result", None):
            _print_result(unsaved, as_json=as_json)
        raise
    from ._result import fell_short  # loads the libraries, so not before the renderer has started

    _print_result(result, as_json=as_json)
    if not as_json:
        _console().print(f"Report: {out / _REPORT}", soft_wrap=True)
    if fell_short(result):
        raise typer.Exit(FELL_SHORT)


@app.command("sweep")
def _sweep(
    case: CaseArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES", help="A list (0,5,7), or START:STOP:COUNT with an optional :log. Repeatable."
        ),
    ],
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    no_pictures: NoPictures = False,
    analytic_only: AnalyticOnly = False,
    settings: Settings = None,
) -> None:
    """Run a case for every combination of some keys' values. Run it again to resume."""
    from .sweeps.values import parse_values

    pairs = _pairs("--vary", vary, "roller.bore_radius=0,5,7")
    if len(pairs) < len(vary):
        raise CaseError("--vary: a key is given twice. Put all its values in one list")
    with _progress() as progress:
        done = studies.sweep(
            case,
            {key: parse_values(key, text) for key, text in pairs.items()},
            out=out or Path("results") / f"{Path(case).stem}-sweep",
            overrides=_overrides(settings),
            analytic_only=analytic_only,
            pictures=not no_pictures,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    _print_sweep(done)
    if failed := sum(done.statuses.values()) - done.statuses.get("ok", 0):
        _say("warning", "yellow", f"Points with no converged answer: {failed}. {_TABLE} gives each one's reason.")


@app.command("study")
def _study(
    name: Annotated[str | None, typer.Argument(help="The study to run.")] = None,
    case: Annotated[str | None, typer.Argument(help="For blocking-contour: your own involute-gears case.")] = None,
    out: Out = None,
    quick: Annotated[bool, typer.Option("--quick", help="Take a much coarser grid.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
) -> None:
    """List the shipped studies, or run one. Run it again to resume."""
    from .output.terminal import print_findings
    from .research import STUDIES

    if name is None:
        _print_list({shipped: chosen.summary for shipped, chosen in STUDIES.items()})
        return
    with _progress() as progress:
        out = out or Path("results") / name
        done = studies.study(
            name,
            out=out,
            case=case,
            overrides=_overrides(settings),
            quick=quick,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    print_findings(done.findings, _console())
    _print_sweep(done)
    if "crashed" in done.statuses:
        _say("warning", "yellow", f"Some points crashed, and the findings leave them out. {_TABLE} gives the reasons.")
        raise typer.Exit(FELL_SHORT)


@app.command("verify")
def _verify(
    out: Out = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print verification.json in place of the tables.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Add the checks in three dimensions.")] = False,
) -> None:
    """Check this installation against published cases and exact solutions, and write a report."""
    from .verification.terminal import print_verification

    out = out or Path("results") / "verify"
    with _progress() as progress:
        done = studies.verify(full=full, out=out, progress=progress)
    if as_json:
        sys.stdout.write(done.to_json())
    else:
        print_verification(done, _console())
        _console().print(f"Report: {out / _REPORT}", soft_wrap=True)
    _warn(done.warnings)
    if not done.passed:
        raise typer.Exit(CHECK_FAILED)


@app.command("examples")
def _examples(name: Annotated[str | None, typer.Argument(help="The case to print.")] = None) -> None:
    """List the shipped cases, or print one to edit."""
    if name is not None:
        sys.stdout.write(studies.example(name))
        return
    _print_list(studies.examples())


@app.command("view")
def _view(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Open an interactive window on a stored result."""
    # Python cannot handle a signal while the window's loop runs, so leave them to the system.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    studies.view(folder)


def _print_result(result: "studies.Result", *, as_json: bool) -> None:
    if as_json:
        sys.stdout.write(result.to_json())
    else:
        from .output.terminal import print_result

        print_result(result, _console())
    _warn(result.warnings)


def _print_list(summaries: dict[str, str]) -> None:
    for name, summary in summaries.items():
        print(f"{name:<18}{summary}")


def _print_sweep(done: "studies.Sweep") -> None:
    counts = ", ".join(f"{count} {status}" for status, count in done.statuses.items())
    print(f"Points: {counts}. Solved in this run: {done.solved}.")
    print(f"Table: {done.folder / _TABLE}\nReport: {done.folder / _REPORT}")
    _warn(done.warnings)


def _overrides(settings: list[str] | None) -> dict[str, Any]:
    from .kinds.case_file import parse_value

    return {key: parse_value(text) for key, text in _pairs("--set", settings or [], "roller.bore_radius=5").items()}


def _pairs(option: str, texts: list[str], sample: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        key, equals, value = text.partition("=")
        key = plain_spaces(key).strip()
        if not equals or not key:
            raise CaseError(f"{option} {text}: give a key and a value, as in {option} {sample}")
        pairs[key] = value
    return pairs


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """A line for each step on standard error, under a spinner where that is a terminal.

    If the work is stopped, the error's notes follow. They say where files went.
    """
    console, start = _console(stderr=True), time.monotonic()

    def report(line: str) -> None:
        console.print(f"{time.monotonic() - start:5.1f} s  {line}", style="dim", soft_wrap=True)

    try:
        with console.status("working") if console.is_terminal else nullcontext():
            yield report
    except (KeyboardInterrupt, OSError, CaseError) as error:
        _warn(getattr(error, "__notes__", ()))
        raise


def _console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def _say(label: str, colour: str, message: str) -> None:
    _console(stderr=True).print(Text.assemble((f"{label}: ", f"bold {colour}"), message), soft_wrap=True)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _say("warning", "yellow", warning)


def _terminate(*_: Any) -> None:
    raise KeyboardInterrupt


def main() -> None:
    start_quickly()
    signal.signal(signal.SIGTERM, _terminate)  # so that a polite kill tidies up as Ctrl-C does
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        app()
    except CaseError as error:
        _say("error", "red", f"{error}.")
        sys.exit(BAD_INPUT)
    except OSError as error:
        _say("error", "red", f"{error}. Any earlier result is untouched.")
        sys.exit(BAD_INPUT)
