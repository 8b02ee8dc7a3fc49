"""Hertz's frictionless contact of two half-spaces, along a line or over an ellipse."""

from ._hertz_ellipse import EllipticalContact, SurfaceStresses, point_contact
from ._hertz_line import LineContact, line_contact

__all__ = ["EllipticalContact", "LineContact", "SurfaceStresses", "line_contact", "point_contact"]
