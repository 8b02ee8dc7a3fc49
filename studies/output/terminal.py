"""A result as tables in the terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from .._result import Finding, Result
from . import wording
from .rating_tables import rating_tables

COLOURS = {
    "holds": "green",
    "fails": "red",
    "undecided": "yellow",
    "pass": "green",
    "FAIL": "red",
    "finding": "yellow",
}


def print_result(result: Result, console: Console) -> None:
    console.print(wording.title(result), style="bold")
    console.print(wording.headline(result))
    if rows := wording.quantity_rows(result):
        table = new_table("Finite elements", ["Value", "Mesh error"], "Unit")
        for row in rows:
            table.add_row(row.label, row.value, row.error, row.unit)
        console.print(table)
        for line in wording.findings(result):
            console.print(line)

    models = wording.model_rows(result)
    if result.fem:
        verdict = f"At {100 * result.case['accept']:g} %"
        table = new_table("Model", wording.judged_headers(result), verdict)
        table.columns[0].no_wrap = True
        for model in models:
            table.add_row(model.name, *model.cells, Text(model.verdict, COLOURS[model.verdict]))
    else:
        table = new_table("", [model.name for model in models], "Unit")
        for cells in wording.closed_form_rows(result):
            table.add_row(*cells)
    if models:
        console.print(table)
    for model in models:
        for note in model.notes:
            console.print(f"{model.name}: {note}", soft_wrap=True)
    for heading, (header, *body) in rating_tables(result).items():
        table = new_table(header[0], header[1:-1], header[-1])
        for cells in body:
            table.add_row(*cells)
        console.print(Text(f"\n{heading}", "bold"), table)


def print_findings(findings: Sequence[Finding], console: Console) -> None:
    for finding in findings:
        console.print(Text.assemble("\n", (finding.question, "bold"), " ", finding.answer), soft_wrap=True)
        if finding.table:
            header, *rows = finding.table
            table = Table(
                *(Column(name, overflow="fold") for name in header),
                box=box.SIMPLE_HEAD,
                collapse_padding=True,
                show_edge=False,
                pad_edge=False,
            )
            for cells in rows:
                table.add_row(*cells)
            console.print("", table)


def new_table(first: str, figures: list[str], last: str) -> Table:
    columns = [Column(header, justify="right", overflow="fold") for header in figures]
    return Table(first, *columns, last, box=box.SIMPLE_HEAD, padding=(0, 1), collapse_padding=True)
