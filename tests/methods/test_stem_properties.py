"""Random models with ties, mixed senses, constants, integers and units from 1e-3 to 1e6, checked by SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.driver import LocalSession
from tests.support.reference import random_model

seeds = st.integers(0, 10**6)
both_kinds = pytest.mark.parametrize("integer", [False, True])
CLOSE = 2e-4


def check_tables(seed, integer):
    dense = random_model(seed, integer=integer)
    payoff = LocalSession(dense.document()).payoff
    for first, (best, worst) in enumerate(zip(payoff.table, payoff.worst_table, strict=True)):
        assert dense.plain(best) == pytest.approx(dense.lexicographic(first), abs=CLOSE)
        assert dense.plain(worst) == pytest.approx(dense.lexicographic(first, -1), abs=CLOSE)


def relaxations(dense, session, seed, rounds=2):
    """Random decisions, each with the floors that it sets on the well-scaled gains."""
    rng = np.random.default_rng(seed)
    for _ in range(rounds):
        if "relax" not in session.state.question.actions:
            return
        index, amount = rng.integers(len(dense.gains)), rng.choice([0.0, 0.5, 3.0])
        floors = dense.plain(session.current.objectives)
        floors[index] -= amount
        yield {f"f{index}": float(amount * abs(dense.factors[index]))}, floors


def check_plan(dense, session):
    gains = dense.plain(session.current.objectives)
    assert session.current.efficient is True
    assert dense.violation(session.x) <= 1e-6
    assert dense.gains @ (np.array(session.x) / dense.column_units) == pytest.approx(gains, abs=1e-6)
    assert dense.improvement(gains) <= CLOSE
    return gains


def check_session(seed, integer, method):
    dense = random_model(seed, integer=integer)
    session = LocalSession(dense.document(), method)
    check_plan(dense, session)
    for relax, floors in relaxations(dense, session, seed):
        session.decide("relax", relax=relax)
        assert (check_plan(dense, session) >= floors - 1e-6).all()


def check_farthest(seed, integer):
    dense = random_model(seed, integer=integer)
    whole, split = (LocalSession(dense.document(), farthest=form) for form in ("milp", "split"))
    for relax, _ in [(None, None), *relaxations(dense, whole, seed, rounds=1)]:
        if relax:
            split.state, split.blobs = (
                whole.state.model_copy(update={"options": split.state.options}),
                dict(whole.blobs),
            )
            whole.decide("relax", relax=relax), split.decide("relax", relax=relax)
        assert dense.plain(whole.details["farthest"]) == pytest.approx(
            dense.plain(split.details["farthest"]), abs=CLOSE
        )


def check_minimax(seed):
    dense = random_model(seed)
    session = LocalSession(dense.document(), "stem", scaling="range")
    ideal, nadir = dense.plain(session.payoff.ideal), dense.plain(session.payoff.nadir)
    varies = ideal - nadir > 1e-7
    if varies.any():
        distance = ((ideal - dense.plain(session.current.objectives))[varies] / (ideal - nadir)[varies]).max()
        nearer = ideal - (distance - 1e-4) * (ideal - nadir)
        with pytest.raises(AssertionError, match="infeasible"):
            dense.maximise(dense.gains[0], dense.gains[varies], nearer[varies])


@both_kinds
@settings(max_examples=15)
@given(seed=seeds)
def test_both_tables_are_the_lexicographic_ones(integer, seed):
    check_tables(seed, integer)


@both_kinds
@pytest.mark.parametrize("method", ["stem", "improved-stem", "weighted-stem"])
@settings(max_examples=15)
@given(seed=seeds)
def test_each_plan_is_feasible_and_efficient_and_keeps_its_floors(integer, method, seed):
    check_session(seed, integer, method)


@both_kinds
@settings(max_examples=15)
@given(seed=seeds)
def test_the_farthest_milp_equals_its_split_form(integer, seed):
    check_farthest(seed, integer)


@settings(max_examples=30)
@given(seed=seeds)
def test_no_plan_is_nearer_to_the_ideal_than_stems(seed):
    check_minimax(seed)
