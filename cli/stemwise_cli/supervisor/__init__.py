"""Start, watch and stop the store, the workers and the API."""
