"""The closed forms, applied to a case."""
