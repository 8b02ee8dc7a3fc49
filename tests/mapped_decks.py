"""Small decks of mapped blocks, in any type of element."""

import itertools

import numpy as np

SIDES = (("left", "right"), ("bottom", "top"), ("back", "front"))
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CUBE = [(*corner, z) for z in (0, 1) for corner in SQUARE]
# The elements of one box, and the edges that have mid-side nodes, by the number of nodes.
PLANE = {3: ("012 023", ""), 6: ("012 023", "01 12 20"), 4: ("0123", ""), 8: ("0123", "01 12 23 30")}
SOLID = {
    4: ("0126 0236 0376 0746 0456 0516", ""),
    10: ("0126 0236 0376 0746 0456 0516", "01 12 20 03 13 23"),
    8: ("01234567", ""),
    20: ("01234567", "01 12 23 30 45 56 67 74 04 15 26 37"),
}


def box(low, high, *counts):
    return lambda *local: np.add(low, np.subtract(high, low) * local), counts


def ring(inner, outer, *counts, degrees=90, length=1):
    """A sector about z. Its "left" is the bore, and its "bottom" lies along x."""

    def place(u, v, *w):
        radius, angle = inner + u * (outer - inner), np.radians(degrees * v)
        return np.array([radius * np.cos(angle), radius * np.sin(angle), *(length * own for own in w)])

    return place, counts


def text(kind, blocks, *, straight=False):
    """Each block is a map of the unit box and its counts. It has sets of nodes such as "name-top"."""
    nodes, lines, count = {}, [], 0
    for name, (place, counts) in blocks.items():
        corners, shapes = (np.array(CUBE), SOLID) if len(counts) == 3 else (np.array(SQUARE), PLANE)
        cells, edges = shapes[int(kind[3:].rstrip("RIH"))]
        lines.append(f"*ELEMENT, TYPE={kind}, ELSET={name}")
        for start, cell in itertools.product(np.ndindex(*counts), cells.split()):
            own = [(start + corners[int(index)]) / counts for index in cell]
            ends = [(at, at) for at in own] + [(own[int(a)], own[int(b)]) for a, b in edges.split()]
            row = []
            for a, b in ends:
                key = name, *((a + b) / 2).round(9).tolist()
                if key not in nodes:
                    nodes[key] = len(nodes) + 1, (place(*a) + place(*b)) / 2 if straight else place(*(a + b) / 2)
                row.append(nodes[key][0])
            count += 1
            lines.append(", ".join(map(str, [count, *row])))
        for axis, end in np.ndindex(len(counts), 2):
            lines.append(f"*NSET, NSET={name}-{SIDES[axis][end]}")
            lines += [str(number) for key, (number, _) in nodes.items() if key[0] == name and key[1 + axis] == end]
    listed = [", ".join(map(repr, [number, *point.tolist()])) for number, point in nodes.values()]
    return "\n".join(["*NODE", *listed, *lines, ""])


def write(path, kind, blocks, more="", **options):
    path.write_text(text(kind, blocks, **options) + more + "\n" * bool(more))
    return path


def plane_of(kind):
    return {"CPE": "strain", "CPS": "stress", "CAX": "axisymmetric", "C3D": None}[kind[:3]]


def said(result, words):
    return any(words in warning for warning in result.warnings)
