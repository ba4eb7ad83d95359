"""The `stemwise` command."""
