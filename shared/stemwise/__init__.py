"""What the API, the workers and the command line all know. Imports no solver and no web framework."""
