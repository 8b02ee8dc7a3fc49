"""A kind's rating and its positions as tables of text, shared by the terminal and the report."""

from typing import Any

from .._result import RATINGS, Estimate, ModelResult, Result
from .wording import judged_cells, rounded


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
    tables = {}
    if result.rating:
        tables["Rating"] = [["Quantity", "Value", "Unit"], *_rating_rows([result.rating])]
    rows = [["Position, mm", "State", "Peak, MPa", "Mesh error", "Hertz, MPa", "Deviation", "Verdict"]]
    for state, found in states(result).items():
        if any(point["rating"] for point in found.values()):
            heading = "Rating at each position" if state == "new" else f"The {state} flank"
            header = ["Position, mm", *(f"{position:.6g}" for position in found), "Unit"]
            tables[heading] = [header, *_rating_rows([point["rating"] for point in found.values()])]
        for position, point in found.items() if result.fem else ():
            hertz, solved = ModelResult(**point["models"]["hertz"]), point["fem"]["dofs"]
            peak = rounded(Estimate(**point["fem"]["peak_pressure"])) if solved else ("no solution", "")
            rows.append([f"{position:.6g}", state, *peak, *judged_cells(hertz)[:2], hertz.verdict])
    return tables | ({"Finite elements at each position": rows} if rows[1:] else {})


def _rating_rows(ratings: list[dict[str, Any]]) -> list[list[str]]:
    def text(value: Any) -> str:
        words = {True: "yes", False: "no", None: "undecided"}
        return words[value] if value is None or isinstance(value, bool) else f"{float(value):.5g}"

    rows = []
    for name in ratings[0]:
        label, unit = RATINGS[name.removeprefix("worn_")]
        rows.append([label + ", worn" * name.startswith("worn_"), *(text(rating[name]) for rating in ratings), unit])
    return rows
