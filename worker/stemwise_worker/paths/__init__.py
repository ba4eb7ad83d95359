"""Moves along a line or through decision space, on linear models."""
