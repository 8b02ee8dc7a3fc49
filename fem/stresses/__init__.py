"""The peaks of stress in a solved body."""

from ._free_surface import free_surface_peak, in_plane_trace
from ._peak import Margin, Measure, StressPeak, fitted_stress, stress_peak, surface_peak

__all__ = [
    "Margin",
    "Measure",
    "StressPeak",
    "fitted_stress",
    "free_surface_peak",
    "in_plane_trace",
    "stress_peak",
    "surface_peak",
]
