"""The model: its schema, sparse arrays and formulas."""
