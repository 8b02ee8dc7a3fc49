"""The outlines and sweeps of rollers, butts, teeth and worms."""
