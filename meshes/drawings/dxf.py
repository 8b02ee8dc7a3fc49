"""The lines, arcs and curves of a DXF file."""

import logging
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..text import FileError, read_bytes
from .chains import LARGEST_FILE, SAMPLES, Stroke

_MOST_ENTITIES = 20_000
_GROUPS = ("LWPOLYLINE", "POLYLINE", "INSERT")
_NOTES = "TEXT MTEXT ATTRIB ATTDEF DIMENSION ARC_DIMENSION LEADER MULTILEADER MLEADER TOLERANCE HATCH POINT XLINE RAY"
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 9: "mil", 13: "µm"}


@dataclass(frozen=True)
class Dxf:
    """`unit` is None if the file names none. `left_out` counts what is no outline, by its sort."""

    strokes: list[Stroke]
    unit: str | None
    left_out: Counter[str]


def read_dxf(path: Path, layer: str | None) -> Dxf:
    """Raises `FileError`."""
    data = read_bytes(path, LARGEST_FILE)
    import ezdxf

    if not (log := logging.getLogger("ezdxf")).handlers:
        log.addHandler(logging.NullHandler())
    try:
        with tempfile.TemporaryDirectory() as scratch:  # so that it reads just the bytes that were measured
            Path(scratch, "copy.dxf").write_bytes(data.removeprefix(b"\xef\xbb\xbf"))
            return _read(ezdxf.readfile(Path(scratch, "copy.dxf")), layer)  # type: ignore[attr-defined,unused-ignore]
    except FileError:
        raise
    except Exception as error:  # it fails in many ways on a file that is cut short
        cause = "" if isinstance(error, OSError) else f" ({type(error).__name__}: {str(error)[:100]})"
        raise FileError(f"it is no DXF file, or is damaged or cut short{cause}") from None


def _read(document: Any, layer: str | None) -> Dxf:
    hidden = {own.dxf.name.casefold() for own in document.layers if own.is_off() or own.is_frozen()}
    strokes, left_out, layers = [], Counter[str](), set()
    for count, (entity, own) in enumerate(_flattened(document.modelspace(), None, 0)):
        if count > _MOST_ENTITIES:
            raise FileError(f"it has more than the limit of {_MOST_ENTITIES:,} entities")
        layers.add(own)
        if layer is not None and own.casefold() != layer.casefold():
            continue
        if entity.dxftype() in _NOTES.split():
            left_out[entity.dxftype()] += 1
        elif (layer is None and own.casefold() in hidden) or entity.dxf.get("invisible", 0):
            left_out["hidden"] += 1
        else:
            strokes.append(_stroke(entity))
    if layer is not None and not strokes:
        raise FileError(f"nothing is drawn on a layer {layer!r}. The layers are: {', '.join(sorted(layers))}")
    code = document.header.get("$INSUNITS", 0) if document.loaded_dxfversion > "AC1009" else 0
    return Dxf(strokes, _UNITS.get(code, f"code {code}" if code else None), left_out)


def _flattened(entities: Iterable[Any], layer: str | None, depth: int) -> Iterator[tuple[Any, str]]:
    """With each one's layer. Within a block, layer 0 stands for that of the block itself."""

    def refuse(entity: Any, reason: str) -> None:
        raise FileError(f"a {entity.dxftype()} in a block cannot be placed ({reason}). Explode the block")

    if depth > 20:
        raise FileError("its blocks are nested too deeply")
    for entity in entities:
        own = layer if layer and entity.dxf.layer == "0" else entity.dxf.layer
        if entity.dxftype() == "INSERT":
            if entity.block() is None or entity.block().block.is_xref:
                raise FileError(f"its block {entity.dxf.name!r} lies in another file. Bind it")
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _flattened(each.virtual_entities(skipped_entity_callback=refuse), own, depth + 1)
        elif entity.dxftype() in _GROUPS:
            yield from _flattened(entity.virtual_entities(), own, depth + 1)
        else:
            yield entity, own


def _stroke(entity: Any) -> Stroke:
    kind = entity.dxftype()
    if kind == "LINE":
        return Stroke(np.array([entity.dxf.start.xyz, entity.dxf.end.xyz]))
    if kind in ("ARC", "CIRCLE"):
        angles = entity.angles(3) if kind == "ARC" else (0, 180, 360)
        points = np.array([point.xyz for point in entity.vertices(angles)])
        if np.abs(entity.ocs().uz.xyz[:2]).max() > 1e-9:
            raise FileError(f"an arc leaves the plane of x and y, at x = {points[0, 0]:.6g}, y = {points[0, 1]:.6g}")
        return Stroke(points, np.array(entity.ocs().to_wcs(entity.dxf.center).xyz))
    if kind == "ELLIPSE":
        return Stroke(np.array([point.xyz for point in entity.vertices(entity.params(SAMPLES))]))
    if kind == "SPLINE":
        return Stroke(np.array([point.xyz for point in entity.construction_tool().approximate(SAMPLES - 1)]))
    raise FileError(f"it holds a {kind}, which is not read. Explode it into lines and arcs, or give another layer")
