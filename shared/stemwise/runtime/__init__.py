"""What every process needs: logs, trace ids, process control and addresses."""
