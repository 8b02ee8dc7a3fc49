"""Many runs of one case: solved in parallel, stored as they finish, and gathered into a table."""
