"""The checks as tables in the terminal."""

from rich.console import Console
from rich.text import Text

from ..output.terminal import COLOURS, new_table
from . import Verification
from ._tables import sections, summary


def print_verification(done: Verification, console: Console) -> None:
    for section in sections(done):
        (header, *rows), shown = section.rows, [2, 3, 4]
        table = new_table("", [header[index] for index in shown], header[-1])
        for cells in rows:
            table.add_row(": ".join(cells[:2]), *(cells[index] for index in shown), Text(cells[-1], COLOURS[cells[-1]]))
        console.print(Text(section.heading, "bold"), table, *(f"{note}\n" for note in section.notes), sep="")
    console.print(summary(done))
