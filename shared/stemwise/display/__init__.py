"""How results show in Python: a repr of one line, a table in a notebook, a DataFrame."""
