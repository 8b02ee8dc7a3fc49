"""The subfolder earlier-N, which receives whatever is in a command's way and may not be deleted."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_MOST_NAMED = 30


class Aside:
    """One command's subfolder. It is made when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path: Path | None = None

    def place_for(self, path: Path) -> Path:
        """Where something in the folder is to go. Nothing is there yet."""
        self._path = self._path or new_subfolder(self._folder, "earlier")
        place = self._path / path.relative_to(self._folder)
        place.parent.mkdir(exist_ok=True)
        while os.path.lexists(place):
            place = place.with_name(f"{place.name}~")
        return place

    def take(self, path: Path) -> Path:
        place = self.place_for(path)
        shutil.move(path, place)
        mend_link(path, place)
        return place

    def remove_if_empty(self) -> None:
        if self._path:
            with suppress(OSError):
                self._path.rmdir()
                self._path = None

    def warnings(self, places: Sequence[Path]) -> list[str]:
        names = [place.relative_to(self._folder).as_posix() for place in places[:_MOST_NAMED]]
        more = f" and {len(places) - len(names):,} more" if len(places) > len(names) else ""
        sentence = (
            "Files in the way that osculant did not write, or that may have been edited since, were moved aside. "
            f"In this folder they are now {', '.join(names)}{more}."
        )
        return [sentence] if places else []


def new_subfolder(folder: Path, stem: str) -> Path:
    """Make the first of stem-1, stem-2 and so on whose name nothing has."""
    number = 1
    while True:
        try:
            (folder / f"{stem}-{number}").mkdir()
        except FileExistsError:
            number += 1
        else:
            return folder / f"{stem}-{number}"


def mend_link(old: Path, new: Path) -> None:
    """Make a relative link that has been moved lead where it did, unless what it names was moved with it."""
    with suppress(OSError):
        target = new.readlink()
        if target.is_absolute() or (len(target.parts) == 1 and os.path.lexists(new.parent / target)):
            return
        mended = new.with_name(f"{new.name}.link")
        mended.symlink_to(os.path.relpath(old.parent.resolve(), new.parent.resolve()) / target)
        mended.replace(new)
