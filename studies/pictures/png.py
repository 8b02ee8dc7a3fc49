"""Writing PNG files. Pillow tries every filter on each row, which takes twice as long for no smaller a file."""

import struct
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_UP = 2  # the filter that takes each row less the one above


def write_png(pixels: NDArray[np.uint8], path: Path, dpi: float) -> None:
    """The `pixels` are rows of red, green and blue. Any fourth channel is dropped."""
    height, width, _ = pixels.shape
    colours = np.stack([pixels[..., channel] for channel in range(3)], axis=-1).reshape(height, -1)
    rows = np.insert(colours, 0, _UP, axis=1)
    rows[1:, 1:] -= colours[:-1]
    per_metre = round(dpi / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),  # eight bits to each of three colours
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 1),
        b"IEND",
    )
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    path.write_bytes(_SIGNATURE + b"".join(framed))
