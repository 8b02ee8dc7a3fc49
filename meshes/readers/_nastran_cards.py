"""The syntax of Nastran's bulk data: small, large and free fields, continuations and included files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..text import FileError, LineError, located
from ._includes import Includes

_BEGIN = re.compile(r"(?im)^[^\S\n]*BEGIN\s+BULK\b.*")
_INCLUDE = re.compile(r"(?i)\s*INCLUDE\b\s*(.*)")
_REAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?")

#: A file's name, a line's number, and its text.
Line = tuple[str, int, str]


@dataclass(slots=True)
class Card:
    """`fields` follow the name, eight to a line of small fields, and hold no marks of continuation."""

    name: str
    fields: list[str]
    file: str
    line: int

    @property
    def where(self) -> str:
        return f"{self.file}, line {self.line}"

    def word(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def whole(self, index: int, default: int | None = None) -> int:
        word = self.word(index)
        if not word and default is not None:
            return default
        if not re.fullmatch(r"[+-]?\d{1,17}", word):
            raise self._fault(word, "a whole number")
        return int(word)

    def real(self, index: int) -> float:
        """A blank is 0, and the exponent needs no letter, as in 1.5-3."""
        if not (found := _REAL.fullmatch(self.word(index) or "0")):
            raise self._fault(self.word(index), "a number")
        return float(f"{found[1]}e{found[2] or found[3] or 0}")

    def _fault(self, word: str, wanted: str) -> LineError:
        return LineError(self.where, f"{self.name} has {word[:80]!r} where it needs {wanted}. Check its columns")


def bulk_lines(path: Path) -> Iterator[Line]:
    """From BEGIN BULK, if there is one, to ENDDATA."""
    lines = list(_lines(path, Includes(path), outermost=True))
    first = next((index + 1 for index, (_, _, text) in enumerate(lines) if _BEGIN.match(text)), 0)
    for line in lines[first:]:
        if line[2].lstrip().upper().startswith("ENDDATA"):
            return
        yield line
    raise FileError("it has no ENDDATA, so it may be cut off. If it is whole, end it with that line")


def _lines(path: Path, includes: Includes, *, outermost: bool = False) -> Iterator[Line]:
    text = includes.text(path)
    begin = _BEGIN.search(text) if outermost else None
    start = begin.start() if begin else 0
    lines = enumerate(text[start:].split("\n"), start=1 + text.count("\n", 0, start))
    for number, line in lines:
        if found := _INCLUDE.match(line):
            name = found[1].partition("$")[0].strip()
            while name.count("'") == 1 and (more := next(lines, None)):
                name += more[1].strip()
            with located(f"{path.name}, line {number}"):
                yield from _lines(includes.find(name.strip("'\""), path), includes)
        elif (data := line.partition("$")[0].rstrip()) and not data.startswith(("#", "//")):
            yield path.name, number, data


def cards(lines: tuple[Line, ...]) -> list[Card]:
    found, expected = list[Card](), ""
    for file, number, text in lines:
        head, fields, mark = _split(text.upper())
        if head and head[0] not in "+*":
            found.append(Card(head.rstrip("* "), fields, file, number))
        elif not found or (expected[1:] and head[1:] and head[1:] != expected[1:]):
            raise LineError(f"{file}, line {number}", "a continuation does not follow its card. Put it just after it")
        else:
            found[-1].fields += fields
        expected = mark if mark.startswith(("+", "*")) else f" {mark}"
    return found


def _split(text: str) -> tuple[str, list[str], str]:
    """A line's first field, its data, and its mark of continuation."""
    if "," not in text[:80]:
        text = text.expandtabs(8)
        width = 16 if "*" in text[:8] else 8
        return text[:8].strip(), [text[at : at + width].strip() for at in range(8, 72, width)], text[72:80].strip()
    head, *fields = (word.strip() for word in text.split(","))
    count = 4 if "*" in head else 8
    is_mark = fields[-1].startswith(("+", "*")) and not _REAL.fullmatch(fields[-1])
    in_tenth_field = len(fields) == count + 1 and fields[-1][:1] in ("", "+")
    mark = fields.pop() if is_mark or in_tenth_field else ""
    return head, fields + [""] * (-len(fields) % count if fields else count), mark
