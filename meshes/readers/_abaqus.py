"""An Abaqus or CalculiX deck: its mesh and its constraints, and if it is wanted whole, its materials and its steps.

meshio's reader knows no plane-strain or axisymmetric elements, no surfaces and no instances, and keeps only the last
block of nodes.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Indices
from ..cells import READABLE
from ..text import FileError, LineError, located
from . import _abaqus_analytical as analytical
from . import _abaqus_geometry as geometry
from ._abaqus_cards import Card, Cards, key
from ._abaqus_constraints import Constraints, constraint
from ._abaqus_contacts import beside_a_case
from ._abaqus_keywords import ANALYTICAL, OTHER_SECTIONS
from ._abaqus_names import Names, Refusals
from ._abaqus_pretension import cut
from ._abaqus_run import deck_run
from ._abaqus_sets import Scope, Sets, numbered
from ._abaqus_steps import doubts, whole_deck
from ._bonds import Following
from ._named import Adjustment, Block, Constraint, Group, NamedMesh, Numbering, Remark, padded

_NONE = np.zeros(0, dtype=np.int64)
_PRELOAD = "*PRE-TENSION SECTION needs the deck's own loads. Give deck = true, or give the preload as an interference"
_SECTIONS = ("SOLID SECTION", *OTHER_SECTIONS)


def read_deck(path: Path, *, whole: bool = False) -> NamedMesh:
    """All that cannot be solved is refused at once."""
    cards = Cards(path)
    try:
        mesh = _read(cards, path.name if whole else "")
    except FileError:
        if not cards.faults:  # which may well be the cause
            raise
    if cards.faults:
        refusals = Refusals(cards.faults)
        raise refusals.only or refusals
    return mesh


def _read(cards: Cards, whole: str) -> NamedMesh:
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
    stock_types = "" if any(card.keyword in _SECTIONS for card in cards) else "|".join(cards.stock_types)
    return deck.mesh(stock_types, cards.faults, whole)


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
            cards.faults.append(
                Remark("*SYSTEM is not supported. Write the nodes in the global x, y and z", card.where)
            )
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
        self._cards, self._openings = list[tuple[Scope, Card]](), dict[str, Card]()
        self._profiles = dict[tuple[str, str], tuple[Scope, Card]]()
        self._made = dict[str, Group]()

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
            self._openings[scope.key] = opening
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
                if card.keyword == "SURFACE" and card.choice("TYPE", ("ELEMENT", *ANALYTICAL)) in ANALYTICAL:
                    self._profiles[scope.key, key(card.name("NAME"))] = scope, card
            else:
                self._cards.append((scope, card))

    def mesh(self, stock_types: str, faults: list[Remark], whole: str) -> NamedMesh:
        """It is read `whole` if that gives its file's name."""
        names, surfaces = Names(self._sets, np.vstack(self._points), self._blocks, self._openings, faults), {}
        for scope, card in self._cards:
            if card.keyword in _SECTIONS and "ELSET" in card.options:
                self._give_section(scope, card)
            elif "ANALYTICAL SURFACE" in card.options:
                with names.gathering(card):
                    surfaces[scope.key, card.where] = self._mesh_surface(names, scope, card)
        cuts = []
        for scope, card in (own for own in self._cards if own[1].keyword == "PRE-TENSION SECTION"):
            with names.gathering(card):
                if not whole:
                    raise FileError(_PRELOAD)
                cuts.append(constraint(cut(names, scope, card), Remark(f"*{card.keyword}", card.where)))
        reader = Constraints(names, self._cards, surfaces)
        constraints, frames, found, deck = [*cuts, *reader], list(reader.frames()), [], None
        if not whole:
            found = list(beside_a_case(names, self._cards))
        elif self._blocks:
            faults += [own.remark for own in constraints if not own.bond]
            rigid = [own.bond.elements for own in constraints if isinstance(own.bond, Following)]
            found = list(doubts(names, self._cards))
            deck = whole_deck(names, self._cards, np.concatenate([_NONE, *rigid]), whole)
        return NamedMesh(
            names.points,
            [_without_stock_type(block, stock_types) for block in self._blocks],
            self._sets.groups(self._instances) | self._made,
            constraints + [own for own in found if isinstance(own, Constraint)],
            [own for own in found if isinstance(own, Adjustment)],
            [own for own in found if isinstance(own, Remark)],
            frames,
            deck,
            deck_run([card for _, card in self._cards]),
        )

    def _mesh_surface(self, names: Names, scope: Scope, body: Card) -> tuple[str, Indices]:
        """Makes the analytical surface of a rigid `body`, and returns the name and the places of the new elements."""
        name = key(body.name("ANALYTICAL SURFACE"))
        instance, _, rest = name.partition(".")
        if not (found := self._profiles.get((scope.key, name)) or self._profiles.get((instance, rest))):
            raise FileError(f"it has no analytical *SURFACE {body.name('ANALYTICAL SURFACE')[:80]}")
        (scope, card), dimension = found, max(block.dimension for block in self._blocks)
        origin, *ends = names.placed(scope, np.eye(4, 3, -1))
        with located(card.where):
            if (dimension == 2) != ((kind := card.choice("TYPE", ANALYTICAL)) == "SEGMENTS"):
                raise FileError(f"a *SURFACE of the type {kind} does not suit a mesh of {dimension} dimensions")
            points, cells, shape = analytical.meshed(card, kind, (names.points - origin) @ (ends - origin).T)
        cells, first = cells + len(names.points), sum(len(block.numbers) for block in self._blocks)
        names.points = np.vstack([names.points, names.placed(scope, points)])
        scope.surfaces[key(card.name("NAME"))] = [cells[:, READABLE[shape].facets[0]]]
        scope.spoilt.pop(("SURFACE", key(card.name("NAME"))), None)
        label = ".".join(filter(None, [scope.name, card.name("NAME").strip('"'), "rigid"]))
        self._made[label] = Group([(len(self._blocks), np.arange(len(cells)))])
        self._blocks.append(Block(shape, dimension, cells, np.arange(1, len(cells) + 1)))
        return label, first + np.arange(len(cells))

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
