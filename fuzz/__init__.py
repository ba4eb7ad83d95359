"""Coverage-guided fuzzing of the readers of users' files."""
