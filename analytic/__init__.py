"""Closed-form and semi-analytic contact models. Needs NumPy and SciPy only.

Any consistent units will do. Angles are in degrees, and tension is positive.
"""

from . import hertz, persson, shtaerman, strelnikov
from ._arc_contact import ArcContact
from ._checks import OutsideModelError
from .materials import MATERIALS, RIGID, Material, contact_modulus

__all__ = [
    "MATERIALS",
    "RIGID",
    "ArcContact",
    "Material",
    "OutsideModelError",
    "contact_modulus",
    "hertz",
    "persson",
    "shtaerman",
    "strelnikov",
]
