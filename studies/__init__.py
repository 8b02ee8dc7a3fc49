"""From a case file to a result: the finite-element answer, its error bar, and a verdict on each model."""

from ._case_file import example, examples
from ._result import Estimate, FemResult, ModelResult, Result
from ._run import run
from ._schema import CaseError
from ._stored import load, view

__all__ = [
    "CaseError",
    "Estimate",
    "FemResult",
    "ModelResult",
    "Result",
    "example",
    "examples",
    "load",
    "run",
    "view",
]
