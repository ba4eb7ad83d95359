"""The Celery side of a worker: leases, limits and its solving process. It imports no solver."""
