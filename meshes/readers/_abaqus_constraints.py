"""What an Abaqus or CalculiX deck says of ties, constraints and gaps. None is solved, so each is kept to be judged."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Indices
from ..text import FileError, LineError
from ._abaqus_cards import Card
from ._abaqus_keywords import GAP_CHANGES, REFUSED
from ._abaqus_sets import Scope, Sets
from ._named import Adjustment, Constraint, Remark

_MERGE = "Mesh the parts that it joins with shared nodes, and remove it"
_RESTATE = "Remove it, and say the same with shared nodes, a rigid [[body]], a [[support]] or a [[load]]"
_REMEDIES = {
    "TIE": _MERGE,
    "RIGID BODY": 'Make its elements one [[body]] with material = "rigid", or remove it',
    "MODEL CHANGE": "Leave its elements out of the mesh or keep them in, and remove it",
    **dict.fromkeys(("EQUATION", "MPC", "COUPLING", "KINEMATIC COUPLING"), _RESTATE),
}
_RIGID = ("TIE", "RIGID BODY", "COUPLING", "KINEMATIC COUPLING")
_CONTACTS = "CONTACT PAIR"


def findings(card: Card, sets: Sets, scope: Scope) -> Iterator[Constraint | Adjustment | Remark]:
    keyword = card.keyword
    if keyword == "MODEL CHANGE" and card.choice("TYPE", ("ELEMENT", _CONTACTS)) == _CONTACTS:
        yield Remark("*MODEL CHANGE is not applied: every [[contact]] acts throughout", card.where)
    elif card.options.keys() & {"CYCLIC SYMMETRY", "MULTISTAGE"}:
        raise LineError(card.where, f"a *TIE of cyclic symmetry is not supported. {REFUSED['CYCLIC SYMMETRY MODEL']}")
    elif keyword in _REMEDIES:
        remark = Remark(f"*{keyword} is not supported. {_REMEDIES[keyword]}", card.where)
        try:
            yield Constraint(remark, np.unique(np.concatenate(list(_nodes(card, sets, scope)))), keyword in _RIGID)
        except FileError:
            raise LineError(card.where, remark.text) from None
    elif keyword == "TRANSFORM":
        text = "*TRANSFORM is not applied: the case's supports and forces are along x, y and z"
        yield Remark(text, card.where)
    elif keyword == "CLEARANCE":
        yield Adjustment(Remark("*CLEARANCE", card.where), None)
    elif keyword in GAP_CHANGES:
        yield Remark(f"*{keyword} is not applied: the gap is the mesh's, less any interference", card.where)
    elif keyword in (_CONTACTS, "SURFACE BEHAVIOR"):
        law = card.choice("PRESSURE-OVERCLOSURE", ("HARD", "TIED"))
        if law == "TIED" or card.options.keys() & {"TIED", "NO SEPARATION"}:
            raise LineError(card.where, f"a *{keyword} that is tied, or cannot separate, is not supported. {_MERGE}")
        if "ADJUST" in card.options:
            yield Adjustment(Remark("ADJUST", card.where), _reach(card.options["ADJUST"]))


def _reach(value: str) -> float:
    try:
        return float(value.lower().replace("d", "e"))
    except ValueError:  # a set, whose nodes are moved however far
        return math.inf


def _nodes(card: Card, sets: Sets, scope: Scope) -> Iterator[Indices]:
    """All that a constraint names, in its parameters and in its data."""
    rows, options = card.rows(), card.options
    nodes = [options.get(own, "") for own in ("REF NODE", "ROT NODE", "NSET", "PIN NSET", "TIE NSET", "TIED NSET")]
    elements = [options.get("ELSET", "")]
    surfaces = [options.get("SURFACE", "")]
    if card.keyword == "TIE":
        surfaces += [word for row in rows for word in row]
    elif card.keyword == "MODEL CHANGE":
        elements += [word for row in rows for word in row]
    elif card.keyword == "EQUATION":
        nodes += [word for row in rows if len(row) > 1 for word in row[::3]]
    elif card.keyword == "MPC":
        nodes += [word for row in rows for word in row[0 if row[0].isdecimal() else 1 :] if word != "0"]
    else:
        nodes += [row[0] for row in rows]
    yield sets.look_up(scope, "NSET", nodes)
    yield sets.nodes_of(sets.look_up(scope, "ELSET", elements))
    yield from (table.ravel() for word in surfaces if word for table in sets.surface(scope, word))
