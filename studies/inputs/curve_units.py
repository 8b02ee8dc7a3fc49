"""What a curve's numbers are measured in, from its headings or from the notes above them."""

import functools
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...meshes.text import FileError
from .units import ANGLE, LENGTH, STRESS, Dimension

#: A text in brackets, which may hold brackets of its own.
BRACKETED = r"\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)"

_HERTZ = r"(?:0|o|h|hz|hertz)"
# Divisors, as they read once `_divisor` has dropped the typography.
_BY_HERTZ = {LENGTH: rf"([ab]){_HERTZ}?", STRESS: rf"(p|q|σ|sigma)(?:{_HERTZ}|max|{_HERTZ}max|max{_HERTZ})"}
_SCALED = r"(?<![a-z])norm(?:ali[sz]ed|ed|iert)?(?![a-z])|dimensionless|non-?dim|relative|безразм|нормир|относит"
_ANGLES = r"angle|phi|theta|φ|угол|кут"
_SPELT_OUT = r"(?:milli|centi|micro|nano)?met(?:er|re)s?|microns?|(?:kilo|mega|giga)?pascals?|nm|μm|ft|\S+/\S+"
_NEAR = 20  # characters on either side of a word
_SI = {LENGTH: "m", STRESS: "Pa"}


@dataclass(frozen=True)
class Unit:
    """`size` is in the base unit. A column divided by a value of Hertz's has none yet, and its `symbol`, such as "a".

    `note` says how it was found, if its heading does not give it.
    """

    dimension: Dimension
    size: float = 1.0
    symbol: str = ""
    note: str = ""


def is_unit(text: str) -> bool:
    return any(_size(text, own) for own in (LENGTH, ANGLE, STRESS))


def has_unit(heading: str) -> bool:
    return any(map(is_unit, _candidates(heading)))


def _marked(heading: str) -> list[str]:
    return [*re.findall(BRACKETED, heading), *re.findall(r"[,/]\s*(.+)", re.sub(BRACKETED, "", heading))]


def _candidates(heading: str) -> list[str]:
    """The parts of a heading that may be its unit."""
    return [*_marked(heading), *re.findall(r"[_ ]([^_ ]+)$", heading), heading if len(heading) > 1 else ""]


def is_ratio(heading: str, dimension: Dimension) -> bool:
    return bool(re.fullmatch(_BY_HERTZ[dimension], _divisor(heading)))


def unit_of(heading: str, dimension: Dimension, notes: Mapping[int, str]) -> Unit:
    """From a heading such as "x [mm]", "p (GPa)", "p, GPa", "p/GPa", "p_GPa" or "x/a". A length may be an angle.

    `notes` are the lines above the numbers, under their line numbers.
    """
    if ratio := re.fullmatch(_BY_HERTZ[dimension], _divisor(heading)):
        remarks = [*re.findall(BRACKETED, heading), *heading.split(",")[1:]]
        if "%" in heading or any(is_unit(remark.strip()) for remark in remarks):
            raise FileError(f"the heading {heading[:60]!r} is a ratio, and yet has a unit. Remove one or the other")
        return Unit(dimension, symbol=ratio[1])
    for unit in _candidates(heading):
        for own in (LENGTH, ANGLE) if dimension is LENGTH else (dimension,):
            if size := _size(unit, own):
                return Unit(own, size)
    ratios = "x/a" if dimension is LENGTH else "p/p0"
    remedy = f"Give its unit in brackets, or head it {ratios} if it is divided by Hertz's value"
    if _marked(heading):
        raise FileError(f"the unit in the heading {heading[:60]!r} is not that of {dimension.name}. {remedy}")
    if re.search(_SCALED, heading.lower()):
        raise FileError(f"the heading {heading[:60]!r} does not say what the column is divided by. {remedy}")
    if dimension is LENGTH and re.search(_ANGLES, heading.lower()):
        return _noted(ANGLE, notes)
    return _noted(dimension, notes)


def _divisor(heading: str) -> str:
    """The "p0" of "p(x) / p₀ [-]", "$p/p_{0}$" or "p_over_p0"."""
    plain = unicodedata.normalize("NFKC", heading).lower().translate(str.maketrans("ар", "ap"))  # from Cyrillic
    below = re.sub(r"[ _]over[ _]", "/", plain).partition("/")[2]
    return re.sub(r"[\s_{}$\\]", "", re.split(r"[,()\[\]]", below)[0])


@functools.lru_cache(maxsize=1000)
def _size(unit: str, dimension: Dimension) -> float | None:
    unit = unit[1:-1].strip() if re.fullmatch(BRACKETED, unit) else unit
    unit = re.sub(r"^in (?=\S)|[{}$]", "", unit)
    if below := re.fullmatch(r"(.+)/\((.+)\)", unit):  # as in kg/(m*s^2)
        unit = "/".join([below[1], *re.split(r"(?<!\*)[*·](?!\*)", below[2])])
    try:
        return dimension(f"1 {unit}") if unit and not unit[0].isdigit() else None
    except ValueError:
        return None


def _noted(dimension: Dimension, notes: Mapping[int, str]) -> Unit:
    """The unit that a line such as "% Length unit: m" or "# pressure in Pa" gives, and otherwise the base unit."""
    found: dict[float, tuple[int, str]] = {}
    for number, line in notes.items():
        for word in _stated(line):
            word = _SI.get(dimension, "") if word == "SI" else word
            # Pint also knows units called "at", "point" and "line".
            known = word.lower() in map(str.lower, dimension.common) or re.fullmatch(_SPELT_OUT, word)
            if known and (size := _size(word, dimension)):
                found.setdefault(float(f"{size:.12g}"), (number, word))
    if len(found) > 1:
        listed = " and ".join(f"{word} (line {number})" for number, word in found.values())
        raise FileError(f"the lines above its numbers give {dimension.name} in {listed}. Put the unit in the heading")
    for size, (number, word) in found.items():
        return Unit(dimension, size, note="" if size == 1 else f"in {word}, as its line {number} says")
    return Unit(dimension)


def _stated(line: str) -> Iterator[str]:
    """Words that may name a column's unit. One beside a number is that number's, as in "E (GPa): 210"."""
    about_units = re.search(r"(?i)\bunits?\b|einheit|единиц|одиниц", line)
    for word in re.finditer(r"[^\W\d_][\w/^*]*", line):
        before, after = line[: word.start()][-_NEAR:], line[word.end() :][:_NEAR]
        beside_number = re.search(r"(?<![\w^.])[\d.]+[\s\[(]*$", before) or re.match(r"[\s\])]*[:=,;]?\s*-?\d", after)
        preposition = word[0] == "in" and re.match(r" \w", after)
        if (about_units or re.search(r"(?:[\[(]|\bin )\s*$", before)) and not beside_number and not preposition:
            yield word[0]
