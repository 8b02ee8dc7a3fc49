"""Plots, and scenes for PyVista."""
