"""The user's own drawing: outlines in the case file, or from DXF or STEP files."""
