"""Contacts, bodies, probes and the user's curves as tables of text."""

from collections.abc import Iterable

from .._result import Result
from .wording import rounded


def own_tables(result: Result) -> dict[str, list[list[str]]]:
    def vector(values: Iterable[float]) -> str:
        size = max(map(abs, values), default=0)
        return ", ".join(f"{value * (abs(value) > 1e-9 * size) + 0.0:.5g}" for value in values)

    def percent(share: float | None, sign: str = "") -> str:
        return "" if share is None else f"{100 * share:{sign}.2f} %"

    plane = any(len(c.force) == 2 for c in result.contacts) and result.case.get("plane") != "axisymmetric"
    # One contact that was refined has been described already.
    contacts = result.contacts if len(result.contacts) > 1 or (result.fem and result.fem.basis) else []
    force, area = ("Force, N/mm", "Length, mm") if plane else ("Force, N", "Area, mm²")
    return {
        "Contacts": [
            ["Between", "Peak, MPa", "At, mm", force, area, "Sticks", "Elements"],
            *(
                [
                    " on ".join(c.between),
                    " ".join(rounded(c.peak_pressure)[: 1 + bool(c.peak_pressure.error)]),
                    vector(c.peak_at),
                    vector(c.force),
                    f"{c.area:.4g}",
                    percent(c.stick_share),
                    str(c.elements),
                ]
                for c in contacts
            ),
        ],
        "Bodies": [
            ["Region", "Largest displacement, mm", "Strain scatter", "Elements"],
            *(
                [
                    b.region,
                    f"{b.max_displacement:.5g}",
                    percent(b.strain_scatter),
                    ", ".join(f"{n:,} {kind}" for kind, n in b.elements.items()),
                ]
                for b in result.bodies
            ),
        ],
        "Probes": [
            ["Region", "At, mm", "Displacement, mm", "Stress xx, yy, zz, xy, yz, xz, MPa"],
            *([p.region, vector(p.at), vector(p.displacement), vector(p.stress.values())] for p in result.probes),
        ],
        "Curves laid over the result": [
            ["Curve", "Peak, MPa", "Deviation", "Root mean square difference", "Verdict on the peak"],
            *(
                [
                    c.name,
                    f"{c.peak_pressure:.6g}",
                    percent(c.deviation.get("peak_pressure"), "+"),
                    percent(c.difference),
                    c.verdict,
                ]
                for c in result.curves
            ),
        ],
    }
