"""Linear and mixed-integer solving above the adapters: layout, stages and warm starts."""
