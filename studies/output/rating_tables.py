"""A kind's rating and its positions as tables of text, shared by the terminal and the report."""

from collections.abc import Mapping
from typing import Any

from .._result import Estimate, ModelResult, Result
from ..kinds import kind_class
from .own_tables import own_tables
from .wording import judged_cells, model_name, rounded

_NO_MODEL: dict[str, Any] = {"deviation": {}, "verdict": "undecided", "broken_assumptions": []}


def states(result: Result) -> dict[str, dict[float, dict[str, Any]]]:
    """For each state of the flanks, what was found at each position."""
    found: dict[str, dict[float, dict[str, Any]]] = {}
    for point in result.points:
        for state, answer in {"new": point, **point}.items():
            if isinstance(answer, dict) and "models" in answer:
                found.setdefault(state, {})[point["position"]] = answer
    return found


def rating_tables(result: Result) -> dict[str, list[list[str]]]:
    """The rating and the positions, under their headings. Each table has its header first."""
    tables = {heading: rows for heading, rows in own_tables(result).items() if rows[1:]}
    kind = kind_class(result.kind)
    labels, first = kind.labels, model_name(next(iter(result.models), "model"))
    if result.rating:
        tables["Rating"] = [["Quantity", "Value", "Unit"], *_rating_rows(labels, [result.rating])]
    rows = [["Position, mm", "State", "Peak, MPa", "Mesh error", f"{first}, MPa", "Deviation", "Verdict"]]
    for state, found in states(result).items():
        if any(point["rating"] for point in found.values()):
            heading = "Rating at each position" if state == "new" else f"The {state} flank"
            header = ["Position, mm", *(f"{position:.6g}" for position in found), "Unit"]
            tables[heading] = [header, *_rating_rows(labels, [point["rating"] for point in found.values()])]
        for position, point in found.items() if result.fem else ():
            model = ModelResult(**next(iter(point["models"].values()), _NO_MODEL))
            solved = point["fem"]["dofs"]
            peak = rounded(Estimate(**point["fem"]["peak_pressure"])) if solved else ("no solution", "")
            rows.append([f"{position:.6g}", state, *peak, *judged_cells(model)[:2], model.verdict])
    if rows[1:]:
        one_state = len(states(result)) == 1
        tables["Finite elements at each position"] = [[row[0], *row[1 + one_state :]] for row in rows]
    for heading, columns in kind.position_tables.items() if result.fem and result.fem.dofs else ():
        tables[heading] = _position_rows(result, columns)
    return tables


def _rating_rows(labels: Mapping[str, tuple[str, str]], ratings: list[dict[str, Any]]) -> list[list[str]]:
    def text(value: Any) -> str:
        words = {True: "yes", False: "no", None: "undecided"}
        return words[value] if value is None or isinstance(value, bool) else f"{float(value):.5g}"

    rows = []
    for name in ratings[0]:
        own = name if name in labels or name.partition("_")[2] not in labels else name.partition("_")[2]
        label, unit = labels.get(own, (own, ""))
        label += f", {name.partition('_')[0]}" * (own != name)
        if isinstance(ratings[0][name], list):
            rows += [[f"{label} {number}", text(value), unit] for number, value in enumerate(ratings[0][name], start=1)]
        else:
            rows.append([label, *(text(rating[name]) for rating in ratings), unit])
    return rows


def _position_rows(result: Result, columns: Mapping[str, tuple[str, float]]) -> list[list[str]]:
    def cell(estimate: dict[str, Any] | None, scale: float) -> str:
        if estimate is None:
            return ""
        return " ".join(
            rounded(Estimate(value=scale * estimate["value"], error=estimate["error"] and scale * estimate["error"]))
        )

    rows = [
        [f"{point['position']:.6g}", *(cell(point["fem"].get(name), scale) for name, (_, scale) in columns.items())]
        for point in result.points
    ]
    return [["Position, mm", *(header for header, _ in columns.values())], *rows]
