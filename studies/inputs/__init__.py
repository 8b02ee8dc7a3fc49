"""Value types, units, numbers and CSV files."""
