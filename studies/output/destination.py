"""What is settled about an output folder before any time is spent, and before anything in it is touched."""

import os
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from .._errors import CaseError
from .manifest import MANIFEST, Manifest, read_index

_INDEXES = ("result.json", "sweep.json", "study.json", "verification.json")


def check_destination(folder: Path, own_files: Sequence[str], sources: Iterable[Path] = ()) -> None:
    """Refuse a folder that cannot be written, that holds other work, or where the case's `sources` are in the way."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise CaseError(f"--out: cannot write to {folder} ({error.strerror}). Choose another folder") from None
    for index in _INDEXES:
        if index not in own_files and read_index(folder / index):
            raise CaseError(
                f"--out: {folder} holds a {Path(index).stem}, whose report would be lost. Choose another folder"
            )
    for source in sources:
        for name in (*own_files, MANIFEST):
            if any(same_file(path, folder / name) for path in (source, *source.parents)):
                raise CaseError(
                    f"--out: the case is read from {source}, and osculant writes a {name} of its own in {folder}. "
                    "Rename yours, or choose another folder"
                )


def moved_input(folder: Path, path: Path) -> Path | None:
    """Where an earlier run put the input that lay at `path`, if the file there now is that run's own."""
    manifest = Manifest.of(folder)
    for name, place in manifest.inputs.items():
        if same_file(path, folder / name) and manifest.vouches_for(folder / name):
            return folder / str(place)
    return None


def same_file(first: Path, second: Path) -> bool:
    with suppress(OSError, ValueError):
        return first.samefile(second)
    return False
