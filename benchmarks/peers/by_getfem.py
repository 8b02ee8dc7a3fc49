"""One solve by GetFEM, run by the Python that has it: MODEL.npz DEGREE TRIES ANSWER.npz

The contact is an augmented Lagrangian, stated as a weak form on the exact lower surface. DEGREE is the pressure's.
"""

import sys
import time
from typing import Any

import getfem
import numpy as np

E, NU, TOUCH, BACK = 210_000.0, 0.3, 1, 2
# The lower surface's normal at the point nearest to X, that point, and the gap.
SURFACES = {
    "cylinders": ("Normalized(X+[0;20])", "20*Normalized(X+[0;20])-[0;20]", "Norm(X+[0;20])-20"),
    "pin": ("Normalized([0;10]-X)", "[0;10]-10*Normalized([0;10]-X)", "10-0.01*n(2)-sqrt(sqr(9.99)-sqr(0.01*n(1)))"),
    "sphere": ("[0;1;0]", "[X(1);0;X(3)]", "X(2)"),
}
# For triangles and for bricks: the shape, the order of the nodes, and the element of each degree.
CELLS: dict[int, Any] = {
    2: ("GT_PK(2,2)", [0, 3, 1, 5, 4, 2], {1: "FEM_PK(2,1)", 2: "FEM_PK(2,2)"}),
    3: ("GT_QK(3,2)", list(range(27)), {1: "FEM_QK(3,1)", 2: "FEM_Q2_INCOMPLETE(3)"}),
}


def add_body(model: Any, given: Any, body: str) -> dict[str, Any]:
    size, points = int(given["dimension"]), given[f"{body}_points"]
    mesh = getfem.Mesh("empty", size)
    shape, order, elements = CELLS[size]
    mesh.add_convex(getfem.GeoTrans(shape), np.asfortranarray(points[given[f"{body}_cells"][:, order]].T))
    for region, name in ((TOUCH, "touch"), (BACK, "back")):
        if (chosen := given[f"{body}_{name}"]).sum() > 1:
            mesh.set_region(region, mesh.faces_from_pid(mesh.pid_from_coords(points[chosen].T, 1e-9)))
    whole = getfem.MeshFem(mesh, size)
    whole.set_fem(getfem.Fem(elements[2]))
    places, axes = whole.basic_dof_nodes().T, np.arange(whole.nb_basic_dof()) % size
    free = (axes == 1) | (np.abs(places[np.arange(len(axes)), axes]) > 1e-9)
    if body == "lower":
        free[whole.basic_dof_on_region(BACK)] = False
    space, rule = getfem.MeshFem("partial", whole, np.flatnonzero(free)), getfem.MeshIm(mesh, 4)
    model.add_fem_variable(body, space)
    model.add_isotropic_linearized_elasticity_pstrain_brick(rule, body, "E", "nu")
    return {"mesh": mesh, "rule": rule, "places": places[free], "vertical": axes[free] == 1, "alive": (whole, space)}


def solve(given: Any, degree: int) -> dict[str, Any]:
    model, name, load = getfem.Model("real"), str(given["name"]), float(given["load"])
    for key, value in {"E": E, "nu": NU, "r": E / float(given["size"])}.items():
        model.add_initialized_data(key, value)
    upper, lower = (add_body(model, given, body) for body in ("upper", "lower"))
    if name == "pin":
        centre = np.linalg.norm(upper["places"] - given["upper_points"][given["upper_back"]], axis=1) < 1e-8
        model.add_explicit_rhs("upper", -load * (centre & upper["vertical"]))
    else:
        model.add_source_term(upper["rule"], f"-{load}*Test_upper(2)", BACK)
    model.set_variable("upper", -float(given["sunk"]) * upper["vertical"])

    normal, nearest, gap = SURFACES[name]
    pressures, rule = getfem.MeshFem(upper["mesh"], 1), getfem.MeshIm(upper["mesh"], 5)
    pressures.set_fem(getfem.Fem(CELLS[int(given["dimension"])][2][degree]))
    model.add_filtered_fem_variable("p", pressures, TOUCH)
    model.add_interpolate_transformation_from_expression("across", upper["mesh"], lower["mesh"], nearest)
    model.add_macro("n", normal)
    opening = f"{gap}+(upper-Interpolate(lower,across)).n"
    form = f"(pos_part(p-r*({opening}))-p)*Test_p-p*(Test_upper-Interpolate(Test_lower,across)).n"
    model.add_nonlinear_term(rule, form, TOUCH)
    if not model.solve("max_res", 1e-9, "max_iter", 40, "lsolver", "mumps", "lsearch", "simplest")[1]:
        raise RuntimeError("GetFEM did not converge")
    places = pressures.basic_dof_nodes().T[np.sort(pressures.basic_dof_on_region(TOUCH))]
    return {"places": places, "pressures": model.variable("p"), "unknowns": model.nbdof()}


def main(source: str, degree: str, tries: str, answer: str) -> None:
    getfem.util_trace_level(0)
    getfem.util_warning_level(0)
    given, times = dict(np.load(source)), []
    for _ in range(int(tries)):
        start = time.perf_counter()
        found = solve(given, int(degree))
        times.append(time.perf_counter() - start)
    np.savez(answer, seconds=min(times), **found)


if __name__ == "__main__":
    main(*sys.argv[1:])
