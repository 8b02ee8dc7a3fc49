"""From a user's mesh file to bodies."""
