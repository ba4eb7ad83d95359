"""The parts of `stemwise.client.Client`, one module a group of resources."""
