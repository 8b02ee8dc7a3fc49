"""Involute, Novikov and crossed helical gears."""
