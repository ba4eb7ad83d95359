"""Mixed-integer planning models of any size, from a seed."""

from itertools import product
from typing import Any

import numpy as np

Document = dict[str, Any]


def _document(variables: list[Document], objectives: dict[str, Document], rows: list[Document]) -> Document:
    minimised = [{"name": name, "sense": "min", "terms": terms} for name, terms in objectives.items()]
    return {"variables": variables, "objectives": minimised, "constraints": rows}


def depots(sites: int, customers: int, seed: int = 0, big_m: float | None = None) -> Document:
    """Which depots to open. With `big_m`, that is what an open one may ship, and its capacity is a row of its own."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(5, 40, customers)
    km = np.hypot(*(rng.uniform(0, 500, (2, sites, 1)) - rng.uniform(0, 500, (2, 1, customers)))).round(1)
    capacity = (rng.uniform(2.5, 4, sites) * demand.sum() / sites).round()
    pairs, rows = list(product(range(sites), range(customers))), []
    for to in range(customers):
        rows.append({"terms": {f"ship_{at}_{to}": 1 for at in range(sites)}, "lower": int(demand[to])})
    for at in range(sites):
        shipped = {f"ship_{at}_{to}": 1 for to in range(customers)}
        rows.append({"terms": shipped | {f"open_{at}": -(big_m or capacity[at])}, "upper": 0})
        rows += [{"terms": shipped, "upper": capacity[at]}] if big_m else []
    rent, footprint = (rng.uniform(8, 16, sites) * capacity).round(), rng.integers(50, 400, sites).tolist()
    objectives = {
        "cost": {f"open_{at}": rent[at] for at in range(sites)}
        | {f"ship_{at}_{to}": round(0.1 * km[at, to], 2) for at, to in pairs},
        "emissions": {f"open_{at}": footprint[at] for at in range(sites)}
        | {f"ship_{at}_{to}": round(0.004 * km[at, to] * (1 + at % 3), 3) for at, to in pairs},
    }
    variables = [{"name": f"open_{at}", "type": "binary"} for at in range(sites)]
    return _document(variables + [{"name": f"ship_{at}_{to}"} for at, to in pairs], objectives, rows)


def power(units: int, hours: int, seed: int = 0) -> Document:
    """Unit commitment, with start-ups, least running times and ramps: fuel, carbon, and how often units start."""
    rng = np.random.default_rng(seed)
    most = rng.uniform(50, 400, units).round()
    least, ramp = (most * rng.uniform(0.3, 0.6, units)).round(), (most * rng.uniform(0.6, 0.9, units)).round()
    load = most.sum() * (0.5 + 0.22 * np.sin(np.arange(hours) * np.pi / 12) + rng.uniform(-0.08, 0.08, hours))
    fuel, stay = rng.uniform(15, 60, units).round(1), rng.integers(2, 7, units)
    carbon = (1.2 - fuel / 70 + rng.uniform(-0.2, 0.2, units)).round(2)
    cells, rows = list(product(range(units), range(hours))), []
    for hour in range(hours):
        rows.append(
            {
                "terms": {f"make_{u}_{hour}": 1 for u in range(units)},
                "lower": round(load[hour]),
                "upper": round(load[hour]),
            }
        )
        rows.append({"terms": {f"on_{u}_{hour}": most[u] for u in range(units)}, "lower": round(1.1 * load[hour])})
    for u, hour in cells:
        make, on, before = f"make_{u}_{hour}", f"on_{u}_{hour}", (hour - 1) % hours
        started = {f"start_{u}_{(hour - back) % hours}": 1 for back in range(stay[u])}
        rows += [
            {"terms": {make: 1, on: -most[u]}, "upper": 0},
            {"terms": {make: 1, on: -least[u]}, "lower": 0},
            {"terms": {make: 1, f"make_{u}_{before}": -1}, "lower": -ramp[u], "upper": ramp[u]},
            {"terms": {f"start_{u}_{hour}": 1, on: -1, f"on_{u}_{before}": 1}, "lower": 0},
            {"terms": started | {on: -1}, "upper": 0},
        ]
    variables = [{"name": f"{kind}_{u}_{hour}", "type": "binary"} for kind in ("on", "start") for u, hour in cells]
    idle, wear = (most * rng.uniform(3, 9, units)).round(), rng.integers(20, 200, units).tolist()
    objectives = {
        "fuel": {f"make_{u}_{hour}": fuel[u] for u, hour in cells} | {f"on_{u}_{hour}": idle[u] for u, hour in cells},
        "carbon": {f"make_{u}_{hour}": carbon[u] for u, hour in cells}
        | {f"on_{u}_{hour}": round(0.1 * least[u], 1) for u, hour in cells},
        "wear": {f"start_{u}_{hour}": wear[u] for u, hour in cells}
        | {f"on_{u}_{hour}": 1 + u % 5 for u, hour in cells},
    }
    return _document(variables + [{"name": f"make_{u}_{hour}"} for u, hour in cells], objectives, rows)


def orders(lines: int, jobs: int, seed: int = 0) -> Document:
    """Each order goes to one production line, whose hours are short: cost, energy and scrap."""
    rng = np.random.default_rng(seed)
    hours = rng.integers(5, 60, (lines, jobs))
    pairs = list(product(range(lines), range(jobs)))
    rows = [{"terms": {f"put_{at}_{job}": 1 for at in range(lines)}, "lower": 1, "upper": 1} for job in range(jobs)]
    for at in range(lines):
        terms = {f"put_{at}_{job}": int(hours[at, job]) for job in range(jobs)}
        rows.append({"terms": terms, "upper": int(0.8 * hours[at].sum() / lines)})
    prices = {
        "cost": 75 - hours + rng.integers(-10, 11, hours.shape),
        "energy": rng.integers(10, 50, hours.shape),
        "scrap": rng.integers(1, 30, hours.shape),
    }
    objectives = {name: {f"put_{at}_{job}": int(each[at, job]) for at, job in pairs} for name, each in prices.items()}
    return _document([{"name": f"put_{at}_{job}", "type": "binary"} for at, job in pairs], objectives, rows)
