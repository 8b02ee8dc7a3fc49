"""What a deck says of its own run: the times of its steps, and what else is needed to read its results."""

import math
from collections.abc import Sequence

from ..text import FileError
from ._abaqus_cards import Card
from ._abaqus_names import first_numbers, number
from ._deck import DeckRun, Timing


def timing(opening: Card, static: Card | None, before: Timing | None) -> Timing:
    """With TIME RESET, a step ends at the time at which the one `before` did. NLGEOM holds until it is given anew."""
    time, large = (before.end, before.large_displacements) if before else (0.0, False)
    if "NLGEOM" in opening.options:
        large = not opening.options["NLGEOM"] or opening.choice("NLGEOM", ("YES", "NO")) not in ("NO", "OFF")
    if static is None:
        return Timing(time, math.nan, large)
    period = float(first_numbers(static, 2)[1]) or 1.0
    return Timing(
        number(static, "TOTAL TIME AT START", time - period * ("TIME RESET" in static.options)), period, large
    )


def deck_run(cards: Sequence[Card]) -> DeckRun:
    run, steps = DeckRun(), list[tuple[Card, Card | None]]()
    framed = any(card.keyword == "TRANSFORM" for card in cards)
    run.adjusts = any(card.keyword in ("TIE", "CLEARANCE") or "ADJUST" in card.options for card in cards)
    try:
        for card in cards:
            if card.keyword == "STEP":
                steps.append((card, None))
            elif card.keyword == "STATIC" and steps:
                steps[-1] = steps[-1][0], card
            elif card.keyword == "ELASTIC":
                run.moduli += card.numbers([row[0] for row in card.rows()[:1]]).tolist()
            elif card.keyword in ("NODE FILE", "NODE OUTPUT"):
                run.in_local_frames = framed and card.options.get("GLOBAL", "").upper() == "NO"
        for opening, static in steps:
            run.steps.append(timing(opening, static, run.steps[-1] if run.steps else None))
    except FileError as error:
        run.fault = str(error)
    return run
