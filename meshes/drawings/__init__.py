"""A user's drawing: its exact outlines, their small features, where they face each other, and DXF and STEP files."""
