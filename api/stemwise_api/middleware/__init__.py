"""What every request passes through: access, quotas, idempotency keys and bounds on its size."""
