"""The text of a deck and of the files that it includes, within the limits of size."""

from pathlib import Path

from ..text import FileError, decode, read_bytes
from ._named import LARGEST_FILE

_MOST_INCLUDES = 200


class Includes:
    def __init__(self, deck: Path) -> None:
        self._folder = deck.parent
        self._count = 0
        self._size = 0

    def text(self, path: Path) -> str:
        if self._count > _MOST_INCLUDES:
            raise FileError(f"it includes more than {_MOST_INCLUDES} files, or includes itself")
        data = read_bytes(path, LARGEST_FILE)
        self._count += 1
        self._size += len(data)
        if self._size > LARGEST_FILE:
            raise FileError(f"with the files that it includes, it passes the limit of {LARGEST_FILE / 1e6:g} MB")
        return decode(data, path.name)

    def find(self, name: str, including: Path) -> Path:
        """Some solvers look beside the file that names it, and others beside the deck."""
        places = [folder / name.replace("\\", "/") for folder in (including.parent, self._folder)]
        try:
            found = [place for place in places if place.is_file()]
        except OSError as error:
            raise FileError(f"cannot read {name:.80}: {error.strerror}") from None
        if len(found) == 2 and not found[0].samefile(found[1]):
            raise FileError(f"{name} could be {found[0]} or {found[1]}. Rename one, or give the whole path")
        return (found or places)[0]
