"""One run: read a case, evaluate it, and write its folder."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ._case_file import CaseSource, read_case
from ._evaluate import evaluate
from ._result import Result
from .output.folder import RESULT_FILES, check_destination, write_folder


def run(
    case: CaseSource,
    *,
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    analytic_only: bool = False,
    pictures: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Solve a case, given as a TOML file, a shipped case's name, or a mapping with the same keys.

    `overrides` maps dotted keys, such as "roller.bore_radius", to new values. The result folder is
    written only if `out` is given. `progress` is called with a line of text as each step ends.

    Bad input raises `CaseError`. A tolerance that is not reached raises nothing: see `fem.converged`.
    """
    checked = read_case(case, overrides)
    progress = progress or (lambda _: None)
    if out is not None:
        check_destination(Path(out), RESULT_FILES)
    result = evaluate(checked, analytic_only=analytic_only, progress=progress)
    return result if out is None else write_folder(result, Path(out), pictures=pictures, progress=progress)
