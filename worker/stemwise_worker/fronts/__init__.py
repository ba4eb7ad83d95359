"""What the jobs of an integer front solve with."""
