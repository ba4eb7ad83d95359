"""Solving in rational numbers, for small models whose numbers are too far apart for doubles."""
