"""A worm's flank against its wheel."""
