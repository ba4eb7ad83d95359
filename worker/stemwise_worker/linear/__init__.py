"""Linear solving above the adapters: layout, stages and warm starts."""
