"""A model as a table in CSV or xlsx: a column for each variable, a row for each objective or constraint."""
