"""The command line. Nothing else in the package prints or exits."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.text import Text

from . import CaseError, example, examples, run, view
from ._case_file import parse_value
from .output.report import REPORT
from .output.terminal import print_result

BAD_INPUT, FELL_SHORT = 2, 3

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="A TOML file, or a shipped case's name.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, such as roller.bore_radius=5. Repeatable."),
]


def _print_version(asked: bool) -> None:
    if asked:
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
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The result folder. Default: results/CASE.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print result.json in place of the tables.")] = False,
    no_pictures: Annotated[bool, typer.Option("--no-pictures", help="Write the numbers and the report only.")] = False,
    analytic_only: Annotated[bool, typer.Option("--analytic-only", help="Skip the finite elements.")] = False,
    settings: Settings = None,
) -> None:
    """Solve a case, judge each model, and write the result folder."""
    out = out or Path("results") / Path(case).stem
    overrides = _pairs("--set", settings or [], "roller.bore_radius=5")
    with _progress() as progress:
        result = run(
            case,
            out=out,
            overrides={key: parse_value(text) for key, text in overrides.items()},
            analytic_only=analytic_only,
            pictures=not no_pictures,
            progress=progress,
        )
    if as_json:
        sys.stdout.write(result.to_json())
    else:
        print_result(result, _console())
        _console().print(f"Report: {out / REPORT}", soft_wrap=True)
    for warning in result.warnings:
        _say("warning", "yellow", warning)
    if result.fem and not result.fem.converged:
        raise typer.Exit(FELL_SHORT)


@app.command("examples")
def _examples(name: Annotated[str | None, typer.Argument(help="The case to print.")] = None) -> None:
    """List the shipped cases, or print one to edit."""
    if name is not None:
        sys.stdout.write(example(name))
        return
    for shipped, summary in examples().items():
        print(f"{shipped:<17}{summary}")


@app.command("view")
def _view(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Open an interactive window on a stored result."""
    # Python cannot handle a signal while the window's loop runs, so leave them to the system.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    view(folder)


def _pairs(option: str, texts: list[str], sample: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise CaseError(f"{option} {text}: give a key and a value, as in {option} {sample}")
        pairs[key.strip()] = value
    return pairs


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """A line for each step on standard error, under a spinner where that is a terminal."""
    console, start = _console(stderr=True), time.monotonic()
    with console.status("working"):
        yield lambda line: console.print(f"{time.monotonic() - start:5.1f} s  {line}", style="dim", soft_wrap=True)


def _console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def _say(label: str, colour: str, message: str) -> None:
    _console(stderr=True).print(Text.assemble((f"{label}: ", f"bold {colour}"), message), soft_wrap=True)


def _terminate(*_: Any) -> None:
    raise KeyboardInterrupt


def main() -> None:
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
