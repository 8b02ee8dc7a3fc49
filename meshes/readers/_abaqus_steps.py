"""All that a whole Abaqus or CalculiX deck says beyond its mesh and its constraints, step by step."""

from collections.abc import Iterator
from dataclasses import replace

from ..arrays import Indices
from ..text import FileError, LineError
from ._abaqus_cards import Card
from ._abaqus_constraints import Cards
from ._abaqus_contacts import Contacts
from ._abaqus_keywords import UNSOLVED
from ._abaqus_loads import Loads
from ._abaqus_materials import sections
from ._abaqus_names import Names, require_choice, require_known
from ._abaqus_run import timing
from ._abaqus_sets import Scope
from ._deck import Action, Deck, Step, Timing
from ._named import Remark


def whole_deck(names: Names, cards: Cards, rigid: Indices, file: str) -> Deck:
    """What cannot be solved is left among the `names`' faults."""
    found, reading = sections(names, cards, rigid), _Steps(names)
    # Amplitudes may be given after the cards that name them, and clearances before their pairs.
    for scope, card in sorted(cards, key=lambda own: {"AMPLITUDE": -1, "CLEARANCE": 1}.get(own[1].keyword, 0)):
        with names.gathering(card):
            reading.read(scope, card)
    if reading.opening:
        names.faults.append(Remark("it is cut off: a *STEP has no end", reading.opening.where))
    if not any(card.keyword == "STEP" for _, card in cards):
        text = "it has no *STEP. For its mesh alone, give a case file with [[body]] and [[contact]] tables"
        names.faults.append(Remark(text, file))
    loads = reading.loads
    return Deck(found, reading.contacts.pairs, reading.steps, loads.temperatures, loads.sides, loads.body_forces)


def doubts(names: Names, cards: Cards) -> Iterator[Remark]:
    """Where a deck without parts would mean something else to Abaqus."""
    spread = [card for _, card in cards if card.keyword in ("DLOAD", "DSLOAD")]
    new = [card for card in spread if card.choice("OP", ("MOD", "NEW")) == "NEW"]
    if new and len({card.keyword for card in spread}) > 1 and not names.from_abaqus:
        yield Remark("OP=NEW clears both *DLOAD and *DSLOAD, as in CalculiX. In Abaqus it clears one", new[0].where)


class _Steps:
    """Supports that come before the first step count as its own."""

    def __init__(self, names: Names) -> None:
        self._names, self.loads, self.contacts = names, Loads(names), Contacts(names)
        self.steps, self._actions, self._standing = list[Step](), list[Action](), 0
        self.opening: Card | None = None
        self._procedure: Card | None = None
        self._timing: Timing | None = None

    def read(self, scope: Scope, card: Card) -> None:
        keyword = card.keyword
        if keyword in UNSOLVED and not (keyword == "CONTACT INTERFERENCE" and "SHRINK" in card.options):
            self._procedure = self._procedure or card
            raise FileError(f"*{keyword} is not supported. {UNSOLVED[keyword]}")
        if keyword == "STEP":
            if self.opening:
                self._names.faults.append(Remark("a *STEP has no *END STEP", self.opening.where))
            self.opening, self._procedure, self._standing = card, None, len(self._actions)
            require_known(card)
        elif keyword == "STATIC":
            self._procedure = card
            require_known(card)
        elif keyword == "RESTART":
            require_known(card)
        elif keyword == "END STEP":
            self._end()
        elif keyword in self.loads.readers:
            if not self.opening and (self.steps or keyword != "BOUNDARY"):
                raise FileError(f"*{keyword} stands outside the steps. Put it into one")
            self._add(list(self.loads.actions(scope, card)))
        elif keyword == "AMPLITUDE":
            self.loads.amplitude(card)
        elif keyword == "INITIAL CONDITIONS":
            self.loads.begin(scope, card)
        elif keyword == "CLEARANCE":
            self.contacts.clear(card)
        elif keyword in ("CONTACT PAIR", "TIE", "EQUATION") and self.steps:
            raise FileError(f"a *{keyword} after the first step is not supported. Give it before the steps")
        else:
            self.contacts.read(scope, card)

    def _add(self, actions: list[Action]) -> None:
        """OP=NEW counts only on a step's first card of its kind."""
        for action in actions:
            if action.new and any(own.kind == action.kind for own in self._actions[self._standing :]):
                action = replace(action, new=False)
            elif action.new and action.kind == "hold":
                self._actions, self._standing = self._actions[self._standing :], 0
            self._actions.append(action)

    def _end(self) -> None:
        opening, static, self.opening = self.opening, self._procedure, None
        if not opening:
            raise FileError("an *END STEP has no *STEP")
        if not static:
            raise LineError(opening.where, "a *STEP has no *STATIC")
        times = timing(opening, static, self._timing)
        if times.period < 0:
            raise LineError(static.where, "a step's period must be positive")
        ramped = require_choice(opening, "AMPLITUDE", ("RAMP", "STEP")) == "RAMP"
        name, large = opening.options.get("NAME", "").strip('"'), times.large_displacements
        self.steps.append(
            Step(name, times.start, times.period, ramped, large, self._actions, self.contacts.behaviours())
        )
        self._actions, self._timing = [], times
