"""Kinds of subproblem other than `Optimise`, one module each."""
