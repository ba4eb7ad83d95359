"""Excel workbooks: their cells and formulas, the Solver models in them, and a plan written back."""
