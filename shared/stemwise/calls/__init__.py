"""An earlier home of `stemwise.client`, kept for programs that import from it."""
