"""Rows of cells in CSV and xlsx, whatever they mean: reading, numbers as people type them, and writing."""
