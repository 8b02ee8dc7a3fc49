"""Drawings and STEP files for the tests."""

import math

import gmsh
from drawings import moved


def write_step(path, build, unit=None):
    """`build` is given gmsh's OpenCASCADE kernel."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        build(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
    if unit:
        path.write_text(path.read_text().replace(".MILLI.", unit))
    return str(path)


def polygon(*corners, **names):
    """`names` gives the place of the side that ends at each corner."""
    named = {place: name for name, place in names.items()}
    return [{"to": list(own)} | ({"name": named[i]} if i in named else {}) for i, own in enumerate(corners)]


def pin_in_hole(radius=9.95, bore=4.0, outer=100.0, load=800.0, material="steel"):
    """The drawing, and the built-in case of the same thing."""
    centre = [0, radius - 10]
    pin = {
        "outline": {"centre": centre, "radius": radius},
        "holes": [{"centre": centre, "radius": bore, "name": "bore"}],
    }
    plate = {"outline": {"centre": [0, 0], "radius": outer, "name": "rim"}, "holes": [{"centre": [0, 0], "radius": 10}]}
    drawing = {
        "kind": "parts",
        "plane": "strain",
        "body": [{"name": "pin", "material": "steel", **pin}, {"name": "plate", "material": material, **plate}],
        "support": [{"boundary": "rim", "displacement": {"x": 0, "y": 0}}],
        "load": [{"boundary": "bore", "force": [0, -load]}],
    }
    tables = {
        "pin": {"radius": radius, "bore_radius": bore, "material": "steel"},
        "hole": {"radius": 10, "outer_radius": outer, "material": material},
    }
    return drawing, {"kind": "pin-in-hole", "line_load": load, **tables}


def roller_between_teeth(case, approach):
    """The whole of a `roller-in-tooth` case, whose upper tooth is moved down by the `approach`."""
    roller, tooth = case["roller"], case["tooth"]
    angle, radius, half = math.radians(tooth["groove_half_angle"]), roller["radius"], tooth["width"] / 2
    x, y = tooth["radius"] * math.sin(angle), tooth["radius"] * (1 - math.cos(angle))
    corners = (-half, y), (-half, -tooth["depth"]), (half, -tooth["depth"]), (half, y), (x, y)
    lower = [*polygon((-x, y), *corners, back=3), {"to": [-x, y], "centre": [0, tooth["radius"]], "clockwise": True}]
    upper = moved([dict(own, name="top") if "name" in own else own for own in lower], 180, [0, 2 * radius])
    ring = {
        "outline": {"centre": [0, radius], "radius": radius},
        "holes": [{"centre": [0, radius], "radius": roller["bore_radius"]}],
    }
    bodies = [
        {"name": name, "material": tooth["material"], "outline": own}
        for name, own in (("lower", lower), ("upper", upper))
    ]
    held = [{"boundary": name, "displacement": {"x": 0, "y": sunk}} for name, sunk in (("back", 0), ("top", -approach))]
    return {
        "kind": "parts",
        "plane": "strain",
        "body": [{"name": "roller", "material": roller["material"], **ring}, *bodies],
        "support": held,
    }
