"""Mixed-integer solving above the adapters."""
