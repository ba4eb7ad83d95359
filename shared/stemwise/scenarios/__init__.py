"""Scenarios: small changes to one stored model."""
