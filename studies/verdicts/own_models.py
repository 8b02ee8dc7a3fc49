"""The user's own formulas on trial. They are judged once a result is complete, so they need reach no worker."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...analytic import OutsideModelError
from .._errors import CaseError
from .._quantities import QUANTITIES
from .._result import FemResult, ModelResult, Result
from ..inputs.schema import suggest
from ..kinds import Case, load_all
from ..models.line import Model
from .judge import judge

Formula = Callable[[Any], Any]
#: Functions of the case, under their names or with their own.
Formulas = Mapping[str, Formula] | Iterable[Formula] | Formula

_TAKEN = ("fem", "hertz", "shtaerman", "persson", "strelnikov", "local_hertz", "cattaneo_mindlin")
_JUDGED = ("peak_pressure", "half_width", "half_length", "semi_major", "semi_minor", "stick_half_width")


class Keys(dict[str, Any]):
    """A table whose keys are also its attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"the case has no key {name!r} here. {suggest(name, self, 'keys')}")
        return self[name]


class OwnModels:
    def __init__(self, formulas: Formulas | None) -> None:
        if not isinstance(formulas, Mapping):
            listed = [formulas] if callable(formulas) else formulas or ()
            formulas = {getattr(own, "__name__", "<").strip("_") or "<": own for own in listed}
            if len(formulas) < len(list(listed)) or any(name.startswith("<") for name in formulas):
                raise CaseError('models: give each function a name of its own, as in {"mine": function}')
        self.formulas = dict(formulas)
        if self.formulas:
            load_all()  # a formula may give any kind's quantity
        for name, formula in self.formulas.items():
            if not isinstance(name, str) or not re.fullmatch(r"[^\W_][\w -]{0,39}", name) or name.endswith("_traction"):
                raise CaseError(f"models: {name!r} is no name. Use up to 40 letters, digits, spaces, - and _")
            if name.lower() in _TAKEN:
                raise CaseError(f"models: the name {name!r} is a built-in model's. Choose another")
            if not callable(formula):
                raise CaseError(f"models: {name} must be a function of the case")

    def try_on(self, case: Case) -> None:
        """Call each once, so that a mistake in it is raised before any time is spent."""
        for name in self.formulas:
            station = case.stations()[0]
            if name.lower() in station.models:
                raise CaseError(f"models: the name {name!r} is a built-in model's. Choose another")
            rating = case.rating(None) | dict(station.rating)
            self._answer(name, _keys(case.model_dump(), station.position, "new", rating))

    def judged(self, result: Result) -> Result:
        """The result with these models beside its own, at every position."""
        if not self.formulas:
            return result
        points = [dict(point) for point in result.points]
        for point in points:
            for state in ("new", *(key for key, own in point.items() if isinstance(own, dict) and "models" in own)):
                found = point if state == "new" else dict(point[state])
                keys = _keys(result.case, point["position"], state, result.rating | found["rating"])
                own = self._judged(keys, found["fem"] and FemResult(**found["fem"]))
                found["models"] = found["models"] | {name: model.model_dump() for name, (model, _) in own.items()}
                point.update({} if state == "new" else {state: found})
        rating: dict[str, Any] = next((point["rating"] for point in points if point["position"] == result.position), {})
        own = self._judged(_keys(result.case, result.position, "new", result.rating | rating), result.fem)
        models, table = result.models | {name: model for name, (model, _) in own.items()}, dict(result.pressure)
        for name, (_, model) in own.items():
            if model.pressure and table:
                table[f"{name}_MPa"] = model.pressure(table["position_mm"])
        return result.model_copy(update={"models": models, "points": points, "pressure": table})

    def _judged(self, keys: Keys, fem: FemResult | None) -> dict[str, tuple[ModelResult, Model]]:
        found = {}
        for name in self.formulas:
            try:
                model = self._answer(name, keys)
                on = [each for each in _JUDGED if each in model.quantities and getattr(fem, each, None)]
                on += ["half_angle"] * ("half_angle" in model.quantities and "half_width" not in on)
                if fem and on == ["peak_pressure"]:
                    model = replace(model, broken_assumptions=[*model.broken_assumptions, "only the peak is judged"])
                found[name] = judge(model, fem, keys.accept, on or ["peak_pressure"]), model
            except Exception as error:  # the finite elements' answer must not be lost to it
                model = Model(broken_assumptions=[f"no answer, because it raised {type(error).__name__}: {error}"])
                found[name] = judge(model, None, keys.accept), model
        return found

    def _answer(self, name: str, keys: Keys) -> Model:
        try:
            given = self.formulas[name](_view(keys))
        except OutsideModelError as error:
            return Model(broken_assumptions=[f"no answer, because {error}"])
        known = [*QUANTITIES, "pressure", "broken_assumptions"]
        if isinstance(given, numbers.Real | np.ndarray):
            given = {"peak_pressure": given}
        elif not isinstance(given, Mapping):
            given = {key: getattr(given, key) for key in known if hasattr(given, key)}
        for key in given.keys() - known:
            raise CaseError(
                f"models: {name} gives the unknown quantity {key!r}. {suggest(str(key), known, 'known ones')}"
            )
        if given.get("peak_pressure") is None:
            raise CaseError(f"models: {name} must give a peak_pressure, alone or in a mapping with other quantities")
        try:
            quantities = {
                key: float(given[key]) for key in QUANTITIES if given.get(key) is not None and not callable(given[key])
            }
        except (TypeError, ValueError):
            raise CaseError(f"models: each quantity that {name} gives must be one real number") from None
        if wrong := [key for key, value in quantities.items() if not math.isfinite(value)]:
            return Model(broken_assumptions=[f"no answer, because its {wrong[0]} is not finite"])
        if quantities["peak_pressure"] < 0:
            return Model(broken_assumptions=["no answer, because its peak_pressure is negative, and not a pressure"])
        broken = given.get("broken_assumptions") or []
        curve = _curve(given["pressure"]) if callable(given.get("pressure")) else None
        return Model(quantities, curve, [broken] if isinstance(broken, str) else list(map(str, broken)))


def _curve(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """One that takes arrays, and is zero wherever the user's has no real value, as beyond its own edge."""

    def at(position: float) -> float:
        try:
            value = float(function(position))
        except Exception:  # the finite elements' answer must not be lost to it
            return 0.0
        return value if math.isfinite(value) else 0.0

    with np.errstate(all="ignore"):
        function(0.0)  # a mistake shows here, and is not taken for a zero
    return np.errstate(all="ignore")(lambda positions: np.array([at(own) for own in positions.tolist()]))


def _keys(case: Mapping[str, Any], position: float | None, state: str, rating: Mapping[str, Any]) -> Keys:
    """No pressure or stress that the finite elements found is among them."""
    own = {
        name: value
        for name, value in rating.items()
        if not re.search("fem_|deviation|simulated|error|root_stress|imbalance", name)
    }
    return Keys({**case, "position": position, "state": state, "rating": own})


def _view(value: Any, key: str = "") -> Any:
    """A fresh copy, in which a flat surface and a rigid body have numbers that a formula can use."""
    if key == "material" and value == "rigid":
        return Keys(E=math.inf, nu=0.0)
    if isinstance(value, Mapping):
        return Keys({name: _view(own, name) for name, own in value.items()})
    if isinstance(value, list):
        return [_view(own, key) for own in value]
    return math.inf if key.startswith("radi") and value == "inf" else value
