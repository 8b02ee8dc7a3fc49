"""Telling what osculant wrote, and nobody has edited since, from everything else. In doubt, a file is the user's."""

import hashlib
import json
import stat
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

MANIFEST = ".osculant-manifest.json"

_LARGEST = 100_000_000  # bytes; no JSON file of ours comes near it


@dataclass(frozen=True)
class Manifest:
    """`files` holds the SHA-256 of each file as written. `inputs` tells where each displaced input file went."""

    files: Mapping[str, str] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "Manifest":
        """It is empty if it is missing, damaged or edited."""
        stored = read_sealed(folder / MANIFEST) or {}
        files, inputs = stored.get("files"), stored.get("inputs")
        return cls(files, inputs) if isinstance(files, dict) and isinstance(inputs, dict) else cls()

    def write(self, folder: Path) -> None:
        (folder / MANIFEST).write_bytes(sealed(asdict(self), MANIFEST))

    def vouches_for(self, path: Path) -> bool:
        if path.name == MANIFEST:
            return bool(self.files) and is_plain(path)
        with suppress(OSError):
            return path.name in self.files and is_plain(path) and digest(path) == self.files[path.name]
        return False


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_plain(path: Path) -> bool:
    """Whether it is a file as osculant leaves one: no link or folder, and not made read-only to keep it."""
    mode = path.lstat().st_mode
    return stat.S_ISREG(mode) and bool(mode & stat.S_IWUSR)


def sealed(table: Mapping[str, Any], name: str) -> bytes:
    """JSON that holds the digest of its own text and name, for a file that no manifest can list."""
    seal = hashlib.sha256(json.dumps([name, table]).encode()).hexdigest()
    return json.dumps({**table, "seal": seal}).encode()


def read_sealed(path: Path) -> dict[str, Any] | None:
    """What was `sealed`, or None if any byte of it differs."""
    data = _contents(path)
    table = _table(data)
    table.pop("seal", None)
    return table if sealed(table, path.name) == data else None


def read_index(path: Path) -> dict[str, Any]:
    """A result.json or its like, from any version and edited or not. It is empty if the file is something else."""
    table = _table(_contents(path))
    return table if "format" in table and "versions" in table else {}


def _contents(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file() and path.stat().st_size <= _LARGEST:
            return path.read_bytes()
    return b""


def _table(data: bytes) -> dict[str, Any]:
    try:
        table = json.loads(data)
    except (ValueError, RecursionError):
        return {}
    return table if isinstance(table, dict) else {}
