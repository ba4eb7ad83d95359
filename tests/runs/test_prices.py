"""Prices against finite differences of an independent solve."""

from dataclasses import replace

import numpy as np
import pytest

from stemwise.errors import StemwiseError
from tests.runs.support import prices_of
from tests.support.driver import LocalSession
from tests.support.models import example, model
from tests.support.reference import random_model

STEP = 1e-4


def best(dense, own, floors):
    """The most of one gain with floors on the others; None if there is no plan."""
    others = np.arange(len(floors)) != own
    try:
        return dense.gains[own] @ dense.maximise(dense.gains[own], dense.gains[others], floors[others] - 1e-11)
    except AssertionError:
        return None


def shifted(dense, kind, index, side, amount):
    """The model with one limit loosened by `amount`. An equality moves as a whole."""
    fields = {each: f"row_{each}" if kind == "constraint" else each for each in ("lower", "upper")}
    limits = {each: getattr(dense, field).copy() for each, field in fields.items()}
    for each in limits if limits["lower"][index] == limits["upper"][index] else [side]:
        limits[each][index] += amount if side == "upper" else -amount
    return replace(dense, **{fields[each]: values for each, values in limits.items()})


def check_sides(price, unit, now, looser, tighter):
    assert price.gain / unit == pytest.approx((looser - now) / STEP, rel=1e-3, abs=1e-4)
    if tighter is None:
        assert (price.loss, price.one_sided) == (None, True)
    else:
        assert price.loss / unit == pytest.approx((now - tighter) / STEP, rel=1e-3, abs=1e-4)
        assert price.one_sided == (price.loss != price.gain)


def check_prices(seed, method):
    dense = random_model(seed)
    # The published weights of mixed units put a plan nearer to a corner than a finite difference can tell.
    session = LocalSession(dense.document(), method, **({"scaling": "range"} if "stem" in method else {}))
    found, gains = prices_of(session, constraints=100), dense.plain(session.current.objectives)
    sizes, count, x = np.abs(dense.factors), len(gains), np.array(session.x) / dense.column_units
    assert (len(found.rates), found.warnings) == (count * (count - 1), [])
    for rate in found.rates:
        own, per = int(rate.objective[1:]), int(rate.per[1:])
        ends = [best(dense, own, gains + sign * STEP * np.eye(count)[per]) for sign in (-1, 1)]
        check_sides(rate, sizes[own] / sizes[per], gains[own], *ends)

    own = seed % count
    listed = {(each.kind, each.name, each.side): each for each in found.constraints if each.objective == f"f{own}"}
    worth = {}
    terms = dense.matrix * x
    through = np.maximum(terms.clip(min=0).sum(axis=1), -terms.clip(max=0).sum(axis=1))
    model_ = session.loaded.model
    for kind, names, units, size, values, limits in (
        ("constraint", model_.constraints, dense.row_units, through, terms.sum(1), (dense.row_lower, dense.row_upper)),
        ("bound", model_.variables, dense.column_units, np.abs(x), x, (dense.lower, dense.upper)),
    ):
        for side, limit in zip(("lower", "upper"), limits, strict=True):
            for index in np.flatnonzero((np.abs(values - limit) < 1e-6) & ((limit != 0) | (kind == "constraint"))):
                ends = [best(shifted(dense, kind, index, side, sign * STEP), own, gains) for sign in (1, -1)]
                if price := listed.get(key := (kind, names[index], side)):
                    check_sides(price, sizes[own] / units[index], gains[own], *ends)
                    assert price.limit == pytest.approx(limit[index] * units[index])
                    worth[key] = (ends[0] - gains[own]) / STEP * size[index]
                else:
                    assert ends[0] is None or ends[0] - gains[own] < 1e-4 * STEP
    assert (np.diff([worth[key] for key in listed]) < 1e-2).all()
    few = [each for each in prices_of(session, constraints=1).constraints if each.objective == f"f{own}"]
    assert [worth[each.kind, each.name, each.side] for each in few] == pytest.approx(
        [worth[key] for key in listed][:1], rel=1e-3, abs=1e-3
    )


@pytest.mark.parametrize("method", ["stem", "improved-stem", "lexicographic"])
@pytest.mark.parametrize("seed", range(5))
def test_prices_equal_finite_differences_and_none_is_missing(seed, method):
    check_prices(seed, method)


def test_on_an_edge_a_rate_is_the_same_both_ways():
    first, second = prices_of(LocalSession(example("two-products"), "stem")).rates
    assert (first.objective, first.per, first.one_sided) == ("f1", "f2", False)
    assert [first.gain, first.loss, second.gain, second.loss] == pytest.approx([0.5, 0.5, 2, 2])


def test_at_a_corner_each_side_has_its_own_rate():
    rate = prices_of(LocalSession(example("two-products"), "stem", start={"f1": 0, "f2": 0})).rates[1]
    assert (rate.objective, rate.gain, rate.loss, rate.one_sided) == ("f2", pytest.approx(0.2), pytest.approx(2), True)


def test_a_constraint_that_another_repeats_is_worth_nothing_alone():
    session = LocalSession(model({"a": "max x", "b": "max y"}, ["x + y <= 4", "2 x + 2 y <= 8"]), "stem")
    assert prices_of(session).constraints == []


def test_a_plan_that_is_not_efficient_says_what_is_free():
    session = LocalSession(model({"a": "max x", "b": "max y"}, ["x + y <= 4"]), "stem")
    session.state.current.objectives["a"] -= 1
    found = prices_of(session)
    assert "'a' can improve by 1 with nothing given up" in found.warnings[0]
    assert found.rates[0].gain == pytest.approx(1)


def test_an_integer_model_has_no_prices():
    with pytest.raises(StemwiseError, match="only linear models") as caught:
        prices_of(LocalSession(random_model(0, integer=True).document(), "stem"))
    assert caught.value.code == "unsupported"
