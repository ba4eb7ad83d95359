"""Sample bodies for the OpenAPI document, all about one small model."""

from typing import Any

PROBLEM_ID = "5f0c6d1e9a7b4c3d8e2f1a0b9c8d7e6f"
PROBLEM: dict[str, Any] = {
    "name": "two products",
    "variables": [{"name": "x1", "upper": 6}, {"name": "x2", "upper": 4}],
    "objectives": [
        {"name": "f1", "sense": "max", "terms": {"x1": -5, "x2": 2}, "unit": "EUR"},
        {"name": "f2", "sense": "max", "expression": "x1 - 4*x2"},
    ],
    "constraints": [
        {"name": "c1", "terms": {"x1": -1, "x2": 1}, "upper": 3},
        {"name": "c2", "expression": "x1 + x2 <= 8"},
    ],
}
BATCH: dict[str, Any] = {
    "problem_id": PROBLEM_ID,
    "scenarios": [
        {"name": "dry year", "constraints": {"c1": {"upper": 2}}, "variables": {"x1": {"upper": 5}}},
        {"name": "cheaper x1", "objectives": {"f1": {"terms": {"x1": -4}}}},
    ],
}
