"""A simulated planner drives each method on random models in awkward units, and SciPy checks every claim."""

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from stemwise.errors import StemwiseError
from tests.support.driver import LocalSession
from tests.support.reference import random_model

seeds = st.integers(0, 10**6)
CLOSE = 2e-4


def least(dense, cost, rows, floors, *, within_model=True):
    """Minimise over the variables and further free ones, with `rows @ all >= floors`. None if infeasible."""
    rows, extra = np.array(rows), len(cost) - dense.lower.size
    bounds = [(None, None)] * len(cost)
    if within_model:
        matrix = np.pad(dense.matrix, ((0, 0), (0, extra)))
        rows, floors = np.vstack([rows, matrix, -matrix]), np.concatenate([floors, dense.row_lower, -dense.row_upper])
        bounds[: dense.lower.size] = zip(dense.lower, dense.upper, strict=True)
    return linprog(cost, -rows[np.isfinite(floors)], -floors[np.isfinite(floors)], bounds=bounds).fun


class Planner:
    """Thinks in the well-scaled gains, with a hidden utility: minus a weighted sum of squared shortfalls."""

    def __init__(self, seed, method, *, units=True, **options):
        self.dense = dense = random_model(seed, objectives=(3, 5), units=units)
        rng = np.random.default_rng(seed)
        self.care, self.weights = rng.uniform(0.2, 1, len(dense.gains)), rng.integers(1, 4, len(dense.gains))
        if method != "utopian":
            options["weights"] = self.named(self.weights * abs(dense.factors))
        self.session = LocalSession(dense.document(), method, **options)
        self.ideal = dense.plain(self.session.payoff.ideal)
        self.range = np.maximum(self.ideal - dense.plain(self.session.payoff.nadir), 1)

    @property
    def gains(self):
        return self.dense.plain(self.session.current.objectives)

    def can(self, action):
        return action in self.session.state.question.actions

    def named(self, amounts):
        return {f"f{index}": float(amount) for index, amount in enumerate(amounts)}

    def values(self, gains):
        return self.named(gains * self.dense.factors + self.dense.constants)

    def utility(self, gains):
        return -self.care @ (1 + (self.ideal - gains) / self.range) ** 2

    def wish(self):
        """The utility's gradient, as a change in the gains."""
        return self.care * (self.range + self.ideal - self.gains)

    def neediest(self, names):
        return max(names, key=lambda name: (self.wish() / self.range)[int(name[1:])])

    def check_projection(self, gains, levels):
        cost = np.append(np.zeros(self.dense.lower.size), 1.0)
        alpha = least(self.dense, cost, np.column_stack([self.dense.gains, self.weights]), levels)
        assert ((levels - gains) / self.weights).max() == pytest.approx(alpha, abs=CLOSE)

    def check_plan(self):
        dense, x = self.dense, self.session.x
        assert self.can("accept")
        assert dense.violation(x) <= 1e-6
        assert dense.gains @ (x / dense.column_units) == pytest.approx(self.gains, abs=1e-6)
        if self.session.current.efficient:
            assert dense.improvement(self.gains - 1e-8) <= CLOSE
        else:
            assert self.session.current.efficient is False
            assert dense.improvement(self.gains - 1e-8) > 1e-7

    def accept(self):
        self.check_plan()
        assert self.session.current.efficient
        assert self.session.decide("accept").state.outcome == "accepted"


def check_reference_point(seed):
    planner = Planner(seed, "reference-point")
    for reach in (1, 0.3) if planner.can("aspire") else ():
        levels = planner.gains + reach * planner.wish()
        planner.session.decide("aspire", levels=planner.values(levels))
        planner.check_projection(planner.gains, levels)
        planner.check_plan()
    planner.accept()


def check_pareto_race(seed):
    planner = Planner(seed, "pareto-race", start=["ideal", "nadir"][seed % 2])
    session, dense = planner.session, planner.dense
    for offset in (0.5, 0) if planner.can("race") else ():
        shift = offset * np.array(list(session.details["shift"].values())) / dense.factors
        levels, direction = planner.gains - shift, planner.wish()
        session.decide("race", direction=planner.named(direction * dense.factors), offset=offset)
        assert (session.details["path_complete"], session.details["path_ends"]) == (True, True)
        distances = np.array([corner["distance"] for corner in session.details["path"]])
        corners = np.array([dense.plain(corner["objectives"]) for corner in session.details["path"]])
        assert planner.gains == pytest.approx(corners[-1], abs=1e-6)
        for distance in (*(0.37 * distances[:-1] + 0.63 * distances[1:]), distances[-1] + 9):
            between = np.array([np.interp(distance, distances, column) for column in corners.T]) - shift
            planner.check_projection(between, levels + distance * direction)
            assert abs(dense.improvement(between - 1e-8)) <= CLOSE
        best = max(corners, key=planner.utility)
        session.decide("aspire", levels=planner.values(best))
        assert planner.gains == pytest.approx(best, abs=1e-6)
    planner.accept()


def check_interior(seed):
    planner = Planner(seed, "interior", start=["ideal", "nadir", "nadir"][seed % 3])
    if planner.can("step"):
        planner.session.decide("step", steps=1 + seed % 12)
        levels = planner.gains + planner.wish()
        planner.session.decide("step", steps=300, levels=planner.values(levels))
        assert planner.session.details["infeasibility"] < 1e-6
        assert planner.dense.violation(planner.session.x) <= 1e-4
        planner.check_projection(planner.gains, levels)
        planner.session.decide("finish")
        planner.check_projection(planner.gains, levels)
    planner.accept()


def least_penalty(dense, ideal):
    """The goal program, with a deviation for each side of each bound and row, priced in the user's units."""
    rows = np.vstack([np.eye(dense.lower.size), dense.matrix])
    sides, prices = np.vstack([rows, -rows]), np.tile(np.append(1000 * dense.column_units, dense.row_units), 2)
    each, width = np.eye(len(sides)), dense.lower.size
    matrix = np.block([[sides, each], [np.zeros_like(sides), each], [dense.gains, np.zeros((ideal.size, len(each)))]])
    floors = np.concatenate([dense.lower, dense.row_lower, -dense.upper, -dense.row_upper, np.zeros(len(each)), ideal])
    return least(dense, np.append(np.zeros(width), prices), matrix, floors, within_model=False)


def check_utopian(seed, units, steps=12):
    """Steps as long as `max_loss` allows reach the feasible region soon; the published ones are checked for length."""
    try:
        planner = Planner(seed, "utopian", units=units, **({"step": 1e9 if units else 2} if seed % 3 else {}))
    except StemwiseError as error:
        dense = random_model(seed, objectives=(3, 5), units=units)
        ideal = np.array([row @ dense.maximise(row) for row in dense.gains])
        assert error.code == "no_utopian_point"
        assert least(dense, np.zeros(dense.lower.size), dense.gains, ideal, within_model=False) is None
        return False
    session = planner.session
    assert (planner.gains >= planner.ideal - 1e-6).all()
    if planner.can("hold") and not units:
        assert session.details["penalty"] == pytest.approx(least_penalty(planner.dense, planner.ideal), rel=1e-6)
    for _ in range(steps):
        if session.current.efficient:
            break
        gains, x, details = planner.gains, np.array(session.x), session.details
        name = planner.neediest(details.get("holdable") or details["improvable"])
        losses = np.array(list(details["max_loss"].values())) / abs(planner.dense.factors) * planner.can("hold")
        losses[int(name[1:])] = 0
        session.decide("hold" if planner.can("hold") else "improve", objective=name)
        assert (planner.gains >= gains - losses - 1e-6).all()
        assert session.details["penalty"] <= details["penalty"]
        if not session.current.efficient:
            assert np.linalg.norm(session.x - x) <= details["delta"] * (1 + 1e-4)
        if session.current.feasible:
            planner.check_plan()
    if planner.can("finish"):
        session.decide("finish")
    planner.accept()
    return True


@pytest.mark.parametrize("check", [check_reference_point, check_pareto_race, check_interior])
@settings(max_examples=20)
@given(seed=seeds)
@example(seed=23)  # New levels turn a walk that is close to a degenerate corner.
@example(seed=152)  # Two objectives without a range, in units 1e9 apart.
def test_each_projection_is_right_and_the_planner_ends_at_an_efficient_plan(check, seed):
    check(seed)


@pytest.mark.parametrize("units", [False, True])
@settings(max_examples=20)
@given(seed=seeds)
@example(seed=14)  # The landing lies a rounding error beyond the frontier.
@example(seed=254)  # The cone solver lands a little outside a row.
def test_no_utopian_step_loses_more_than_allowed_and_the_planner_ends_at_an_efficient_plan(units, seed):
    assume(check_utopian(seed, units))
