"""Opening a stored result."""

import os
from pathlib import Path

from ._errors import CaseError
from ._result import Result
from .output.files import read_numbers


def load(folder: str | os.PathLike[str]) -> Result:
    """The result in a folder that `run` wrote, with its pressure curves and stress fields."""
    return read_numbers(Path(folder))


def view(folder: str | os.PathLike[str]) -> None:
    """Open an interactive window on a stored result's stress fields."""
    result = load(folder)
    if not result.fields:
        raise CaseError(f"{folder} holds no stress field. Run the case again without --analytic-only")
    from .pictures.window import show  # loads VTK

    show(result)
