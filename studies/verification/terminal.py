"""The checks as tables in the terminal."""

from rich.console import Console
from rich.text import Text

from ..output.terminal import drawn
from . import Verification
from ._tables import sections, summary


def print_verification(done: Verification, console: Console) -> None:
    for section in sections(done):
        header, *rows = section.rows
        table = drawn([["", *header[2:5], header[-1]], *([": ".join(row[:2]), *row[2:5], row[-1]] for row in rows)])
        console.print(Text(section.heading, "bold"), table, *(f"{note}\n" for note in section.notes), sep="")
    console.print(summary(done))
