"""The VALUES of `--vary KEY=VALUES`: a list, or a range START:STOP:COUNT with an optional :log."""

import math
import re
from typing import Any

import numpy as np

from .._errors import CaseError
from ..inputs.numbers import plain_spaces
from ..kinds.case_file import parse_value

MOST_POINTS = 1_000_000

_END = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*")
_FORMS = "Give a list (0,5,7), a linear range (0:9:10) or a logarithmic one (1:1000:7:log)"


def parse_values(key: str, text: str) -> list[Any]:
    try:
        return _range(*map(str.strip, plain_spaces(text).split(":"))) if ":" in text else _list(text)
    except ValueError as error:
        raise CaseError(f"--vary {key}={text}: {error}. {_FORMS}") from None


def _list(text: str) -> list[Any]:
    """Split at the commas that no bracket encloses, since an item may be a table or a list."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "[{") - (character in "]}")
        if character == "," and not depth:
            items.append("")
        else:
            items[-1] += character
    if not all(item.strip() for item in items):
        raise ValueError("a value is empty")
    return [parse_value(item) for item in items]


def _range(*parts: str) -> list[Any]:
    if len(parts) not in (3, 4) or parts[3:] not in ((), ("log",), ("lin",)):
        raise ValueError("this is not START:STOP:COUNT or START:STOP:COUNT:log")
    first, last = _END.fullmatch(parts[0]), _END.fullmatch(parts[1])
    if not first or not last or not math.isfinite(float(last[1]) - float(first[1])):
        raise ValueError("both ends of a range must be finite numbers")
    if first[2] != last[2]:
        raise ValueError("both ends of a range need the same unit")
    if not parts[2].isdecimal() or not 2 <= int(parts[2]) <= MOST_POINTS:
        raise ValueError(f"the count must be a whole number from 2 to {MOST_POINTS:,}")
    start, stop, logarithmic = float(first[1]), float(last[1]), parts[3:] == ("log",)
    if logarithmic and not start * stop > 0:
        raise ValueError("a logarithmic range cannot reach or cross zero")
    spaced = np.geomspace(start, stop, int(parts[2])) if logarithmic else np.linspace(start, stop, int(parts[2]))
    # Dropping the last digits turns 0.30000000000000004 into the 0.3 that a list would give.
    return [f"{value:.15g} {first[2]}" if first[2] else float(f"{value:.15g}") for value in spaced]
