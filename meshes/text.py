"""Files as people save them: within a limit of size, and in whatever encoding."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class FileError(ValueError):
    """A file cannot be used. The message names the cause."""


class LineError(FileError):
    """A fault at a known place: a file's name and a line."""

    def __init__(self, where: str, text: str) -> None:
        super().__init__(where, text)
        self.where, self.text = where, text

    def __str__(self) -> str:
        return f"{self.where}: {self.text}"


@contextmanager
def located(where: str) -> Iterator[None]:
    """Give this place to any fault that has none yet."""
    try:
        yield
    except LineError:
        raise
    except FileError as error:
        raise LineError(where, str(error)) from None


def read_bytes(path: Path, most: int) -> bytes:
    try:
        too_large = path.stat().st_size > most
        with path.open("rb") as file:
            data = b"" if too_large else file.read(most + 1)
    except FileNotFoundError:
        raise FileError(f"there is no file {path}") from None
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > most:
        raise FileError(f"{path} is larger than the limit of {most / 1e6:g} MB")
    return data


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zeros between the letters say so."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = (data[first:400:2].count(0) / max(len(data[first:400:2]), 1) for first in (0, 1))
    return None if max(even, odd) < 0.3 or min(even, odd) > 0.02 else "utf-16-be" if even > odd else "utf-16-le"


def decode(data: bytes, name: object) -> str:
    """Text with "\\n" at the end of each line.

    Bytes that are not Unicode are Windows-1251 where their letters come in runs, as Cyrillic words do, and otherwise
    Windows-1252. Digits are the same in both, so a wrong guess can spoil a name, but never a number.
    """
    wide = wide_encoding(data)
    try:
        text = data.decode(wide or "utf-8-sig")
    except UnicodeDecodeError:
        if wide:
            raise FileError(f"{name} is cut off, or is not the {wide.upper()} text that it seems to be") from None
        runs = [len(run) for run in re.findall(rb"[\xc0-\xff]+", data)]
        cyrillic = sum(run for run in runs if run > 1) > runs.count(1)
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1251" if cyrillic else "cp1252", errors="replace")
    if "\0" in text:
        raise FileError(f"{name} is not a text file")
    return re.sub(r"\r\r?\n?", "\n", text).lstrip("\ufeff").removesuffix("\x1a")
