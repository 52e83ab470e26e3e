"""A portfolio under stated assumptions: the one way to a result."""
