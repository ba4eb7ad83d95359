"""The Celery worker and the solvers behind it."""
