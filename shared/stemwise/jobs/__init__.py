"""An earlier home of `stemwise.subproblem`, kept for programs that import from it."""
