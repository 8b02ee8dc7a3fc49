"""The mesh of an Abaqus or CalculiX deck. Its materials, supports, loads and steps are not read.

meshio's reader knows no plane-strain or axisymmetric elements, no surfaces and no instances, and keeps only the last
block of nodes.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Indices
from ..text import FileError, LineError, located
from . import _abaqus_geometry as geometry
from ._abaqus_cards import Card, Cards, key
from ._abaqus_constraints import findings
from ._abaqus_keywords import OTHER_SECTIONS
from ._abaqus_sets import Scope, Sets, numbered
from ._named import Adjustment, Block, Constraint, NamedMesh, Numbering, Remark, padded

_NONE = np.zeros(0, dtype=np.int64)
_SECTIONS = ("SOLID SECTION", *OTHER_SECTIONS)


def read_deck(path: Path) -> NamedMesh:
    cards = Cards(path)
    parts, instances, main = _sorted(cards)
    deck = _Deck()
    for opening, *own in instances.values():
        if (part := key(opening.name("PART"))) not in parts:
            raise LineError(
                opening.where, f"the instance is of the part {opening.name('PART')}, which it does not hold"
            )
        deck.add([*parts[part][1:], *own], opening)
    for opening, *own in () if instances else parts.values():
        deck.add(own, opening)
    deck.add(main)
    # Until someone gives them sections, a mesher's types of element say nothing but their shapes.
    return deck.mesh("" if any(card.keyword in _SECTIONS for card in cards) else "|".join(cards.stock_types))


def _sorted(cards: Cards) -> tuple[dict[str, list[Card]], dict[str, list[Card]], list[Card]]:
    """The cards of each part and of each instance, from the one that opens it, and all the others."""
    found = {"PART": dict[str, list[Card]](), "INSTANCE": dict[str, list[Card]]()}
    own = main = list[Card]()
    for card in cards:
        if card.keyword in found:
            if own is not main:
                break
            if (name := key(card.name("NAME"))) in found[card.keyword]:
                raise LineError(card.where, f"an earlier *{card.keyword} is also {card.name('NAME')}. Rename one")
            own = found[card.keyword][name] = [card]
        elif card.keyword in ("END PART", "END INSTANCE"):
            own = main
        elif card.keyword == "SYSTEM" and card.rows():
            raise LineError(card.where, "*SYSTEM is not supported. Write the nodes in the global x, y and z")
        else:
            own.append(card)
    if own is not main:
        raise LineError(own[0].where, f"it is cut off: a *{own[0].keyword} has no end")
    return found["PART"], found["INSTANCE"], main


class _Deck:
    def __init__(self) -> None:
        self._points = [np.zeros((0, 3))]
        self._blocks = list[Block]()
        self._sets = Sets(self._blocks)
        self._instances = dict[str, Indices]()
        self._cards = list[tuple[Scope, Card]]()

    def add(self, cards: list[Card], opening: Card | None = None) -> None:
        """An instance, a part that has none, or the rest of the deck."""
        nodes = [(card, *geometry.nodes(card)) for card in cards if card.keyword == "NODE"]
        elements = [(card, geometry.elements(card)) for card in cards if card.keyword == "ELEMENT"]
        scope = Scope(
            opening.name("NAME").strip('"') if opening else "",
            key(opening.name("NAME")) if opening else "",
            _numbering("node", [(card, numbers, np.arange(len(numbers))) for card, numbers, _ in nodes]),
            _numbering("element", [(card, own.numbers, own.starts) for card, own in elements]),
            sum(map(len, self._points)),
            sum(len(block.numbers) for block in self._blocks),
        )
        self._sets.scopes[scope.key] = scope
        points = np.vstack([np.zeros((0, 3)), *(own for _, _, own in nodes)])
        self._points.append(geometry.placed(points, opening) if opening else points)
        self._sets.count(len(points))
        for card, own in elements:
            cells = self._cells(scope, card, own)
            self._sets.count(cells.size // 10)
            self._blocks.append(Block(own.type, own.dimension, cells, own.numbers, own.formulation))
        if opening:
            self._instances[scope.name] = np.arange(scope.first_element, sum(len(b.numbers) for b in self._blocks))

        listed = {
            "NODE": ("NSET", (numbers for _, numbers, _ in nodes)),
            "ELEMENT": ("ELSET", (own.numbers for _, own in elements)),
        }
        # A surface takes its sets as they are in the end, as in CalculiX.
        for card in sorted(cards, key=lambda own: own.keyword == "SURFACE"):
            if card.keyword in listed:
                kind, numbers = listed[card.keyword]
                members = numbered(scope, kind, next(numbers))
                if kind in card.options:
                    self._sets.extend(scope, kind, card, members)
            elif card.keyword in ("NSET", "ELSET", "SURFACE"):
                self._sets.read(scope, card)
            else:
                self._cards.append((scope, card))

    def mesh(self, stock_types: str) -> NamedMesh:
        found = list[Constraint | Adjustment | Remark]()
        for scope, card in self._cards:
            found += findings(card, self._sets, scope)
            if card.keyword in _SECTIONS and "ELSET" in card.options:
                self._give_section(scope, card)
        return NamedMesh(
            np.vstack(self._points),
            [_without_stock_type(block, stock_types) for block in self._blocks],
            self._sets.groups(self._instances),
            [own for own in found if isinstance(own, Constraint)],
            [own for own in found if isinstance(own, Adjustment)],
            [own for own in found if isinstance(own, Remark)],
        )

    def _cells(self, scope: Scope, card: Card, elements: geometry.Elements) -> Indices:
        if elements.nodes is not None:
            known = scope.nodes.holds(elements.nodes).all(axis=1)
            with located(card.where if known.all() else card.where_is(elements.starts[known.argmin()])):
                return numbered(scope, "NSET", elements.nodes)
        rows = elements.words or []
        with located(card.where):
            if all(word.isdecimal() and len(word) < 18 for row in rows for word in row):
                return numbered(scope, "NSET", padded([list(map(int, row)) for row in rows]))
            return padded([self._sets.look_up(scope, "NSET", row).tolist() for row in rows])

    def _give_section(self, scope: Scope, card: Card) -> None:
        try:
            members = self._sets.look_up(scope, "ELSET", [card.name("ELSET")])
        except FileError:  # a set that cannot be read is refused if the case uses it
            return
        first_words = [row[0] for row in card.rows()[:1] if row[0] and card.keyword == "SOLID SECTION"]
        for index, rows in self._sets.by_block(members):
            if formulation := self._blocks[index].formulation:
                plane = formulation.plane in ("stress", "strain")
                formulation.sections[rows] = (card.numbers(first_words)[0] or 1) if plane and first_words else 1


def _without_stock_type(block: Block, stock_types: str) -> Block:
    is_stock = block.formulation and re.fullmatch(stock_types, block.formulation.name)
    return replace(block, formulation=None) if is_stock else block


def _numbering(what: str, cards: list[tuple[Card, Indices, Indices]]) -> Numbering:
    """Each card comes with its numbers, and with the data line of each."""

    def where(index: int) -> str:
        card, row = [(card, row) for card, _, rows in cards for row in rows.tolist()][index]
        return card.where_is(row)

    return Numbering(np.concatenate([_NONE, *(numbers for _, numbers, _ in cards)]), what, where)
