"""Numbers as people type them: with a decimal point or comma, and perhaps with their thousands set apart."""

import re

#: The pattern of one, in text that has been `tidied`.
NUMBER = r"[+-]?(?:inf|(?:\d{1,3}(?:[ ']\d{3})+(?![\d])(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?)"

_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'"})
# All of Unicode's spaces; and the soft hyphen, the spaces of no width, and the marks of writing direction.
_SPACES = "[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]"
_INVISIBLE = "[\u00ad\u180e\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"


def plain_spaces(text: str) -> str:
    """As it looks on the page from which it was pasted."""
    return text if text.isascii() else re.sub(_SPACES, " ", re.sub(_INVISIBLE, "", text))


def tidied(text: str) -> str:
    return plain_spaces(text).translate(_TYPOGRAPHY).strip()


def readings(number: str) -> dict[str, float]:
    """Its value with each decimal mark, "." or ",", that makes sense of it."""
    found = {}
    for mark, group in (".,", ",."):
        whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)"
        if re.fullmatch(rf"[+-]?(?:inf|{whole}(?:[{mark}]\d*)?|\d*(?:[{mark}]\d*)?[eE][+-]?\d+)", number):
            found[mark] = float(re.sub(f"[{group} ']", "", number).replace(mark, "."))
    return found


def value_of(number: str) -> float:
    """A point is decimal wherever it can be. A comma that could be either raises `ValueError`."""
    found = readings(number)
    if not found:
        raise ValueError(f"cannot read {number!r} as a number")
    if len(set(found.values())) > 1 and "," in number:
        raise ValueError(f"{number!r} could mean {found[',']:.12g} or {found['.']:.12g}. Write one of those")
    return found.get(".", found.get(",", 0.0))
