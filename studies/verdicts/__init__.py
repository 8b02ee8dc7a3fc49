"""Judging models, and users' formulas and curves."""
