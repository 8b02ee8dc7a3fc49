"""The one way in which a command's files reach its folder: all at once, and at the cost of no file but our own."""

import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from .aside import Aside, mend_link
from .destination import same_file
from .manifest import MANIFEST, Manifest, digest, read_index

_SWAPPING = threading.Lock()


@dataclass(frozen=True)
class Claim:
    """`names` are all the files that a command may write. Its index is last, so that a folder which has one is whole.

    With `keep`, the earlier work is moved aside whole, and not replaced. `unrelated` names are no part of that work.
    `inputs` are files that the command has read.
    """

    names: Sequence[str]
    keep: bool = False
    unrelated: Collection[str] = ()
    inputs: Collection[Path] = ()


@dataclass
class _Plan:
    """The files that are `replaced`, and the place of each that is `moved` aside. `inputs` are the manifest's."""

    inputs: dict[str, str]
    replaced: list[Path] = field(default_factory=list)
    moved: dict[Path, Path] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A hidden subfolder to write in. Whatever has not been published from it is dropped."""
    folder.mkdir(parents=True, exist_ok=True)
    staging = folder / Path(tempfile.mkdtemp(prefix=".writing-", dir=folder)).name
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def publish(
    staging: Path, claim: Claim, announce: Callable[[list[str]], None] | None = None, aside: Aside | None = None
) -> None:
    """Move the staged files into their folder.

    If anything must go aside, `announce` first gets the warnings that say so. It may write them into the staged files.
    """
    aside = aside or Aside(staging.parent)
    _flush(staging)  # now, so that little time passes between judging a file and moving it
    with _SWAPPING:
        try:
            plan = _plan(staging, claim, aside)
            if plan.warnings and announce:
                announce(plan.warnings)
                _flush(staging)
            _write_manifest(staging, claim, plan)
            _swap(staging, claim, plan)
        finally:
            aside.remove_if_empty()


def _plan(staging: Path, claim: Claim, aside: Aside) -> _Plan:
    folder, index = staging.parent, claim.names[-1]
    manifest = Manifest.of(folder)
    # Work with no manifest may have been edited anywhere, so it is kept whole.
    unlisted = not manifest.files and bool(read_index(folder / index))
    earlier = {*claim.names} - {*claim.unrelated} if unlisted else {*manifest.files}
    keep = unlisted or (claim.keep and bool(earlier))
    plan, foreign = _Plan(dict(manifest.inputs)), list[Path]()
    for name, path in _present(folder, [*reversed(claim.names), MANIFEST]):
        in_the_way = name == MANIFEST or (staging / name).exists()
        is_input = any(same_file(path, given) for given in claim.inputs)
        if not in_the_way and (is_input or name not in earlier):
            continue
        ours = manifest.vouches_for(path)
        if ours and not keep and not is_input:
            plan.replaced.append(path)
            continue
        place = plan.moved[path] = aside.place_for(path)
        if not ours:
            foreign.append(place)
            plan.inputs.pop(name, None)
        if is_input and not ours:
            plan.inputs[name] = place.relative_to(folder).as_posix()
        if is_input and ours:
            plan.warnings.append(f"The earlier {name}, which this run read, is kept in {place.parent.name}.")
    if keep and plan.moved:
        subfolder = next(iter(plan.moved.values())).parent.name
        plan.warnings.append(f"The earlier {Path(index).stem} in this folder is kept in its subfolder {subfolder}.")
    plan.warnings += aside.warnings(foreign)
    return plan


def _present(folder: Path, names: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """What answers to each name, as it is spelt: many file systems take Line.csv for line.csv."""
    listed = {path.name for path in folder.iterdir()}
    spellings = {name.casefold(): name for name in listed}
    for name in names:
        if os.path.lexists(folder / name):
            yield name, folder / (name if name in listed else spellings.get(name.casefold(), name))


def _flush(staging: Path) -> None:
    for path in staging.iterdir():  # a full disk may show only now
        with path.open("rb+") as file:
            os.fsync(file.fileno())


def _write_manifest(staging: Path, claim: Claim, plan: _Plan) -> None:
    files = {name: digest(staging / name) for name in claim.names if (staging / name).exists()}
    try:
        Manifest(files, plan.inputs).write(staging)
    except OSError:  # the last room on a disk is for the numbers; without a manifest they are merely never replaced
        (staging / MANIFEST).unlink(missing_ok=True)


def _swap(staging: Path, claim: Claim, plan: _Plan) -> None:
    """Move the earlier files out and the new ones in. If that stops halfway, move them all back."""
    folder = staging.parent
    replaced = Path(tempfile.mkdtemp(prefix=".replaced-", dir=folder))
    moves = [*plan.moved.items(), *((path, replaced / path.name) for path in plan.replaced)]
    moves.sort(key=lambda move: move[0].name != claim.names[-1])
    moves += [(staging / name, folder / name) for name in (MANIFEST, *claim.names) if (staging / name).exists()]
    try:
        for source, target in moves:
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.replace(source)
        with suppress(OSError):
            replaced.rmdir()
        raise
    shutil.rmtree(replaced, ignore_errors=True)
    for old, new in plan.moved.items():
        mend_link(old, new)
