"""Bensolve's VLP format."""

import numpy as np
import pytest

from tests.formats.support import INF, bounds, costs, read, refusal, rows

SAMPLE = """\
c two objectives; the counts of a and o lines are understated
p vlp max 2 3 1 2 1
a 1 1 2
a 1 2 1
a 2 3 -1
o 1 1 1
o 2 2 0.5
i 1 d -1 4
j 1 l 0
j 2 f
e
"""


def test_a_row_without_bounds_is_free_and_a_column_is_fixed_at_zero():
    model = read(SAMPLE)
    assert rows(model) == {"c1": (-1, {"x1": 2, "x2": 1}, 4), "c2": (-INF, {"x3": -1}, INF)}
    assert bounds(model) == {"x1": (0, INF), "x2": (-INF, INF), "x3": (0, 0)}
    assert (costs(model), model.signs.tolist()) == ({"f1": {"x1": 1}, "f2": {"x2": 0.5}}, [1, 1])
    assert model.warnings == ["a column with no `j` line is fixed at 0: 'x3'"]


@pytest.mark.parametrize("seed", range(10))
def test_random_arrays_come_back_in_any_order_of_lines(seed):
    random = np.random.default_rng(seed)
    matrix, objectives = (random.normal(size=(height, 5)) * (random.random((height, 5)) < 0.6) for height in (4, 2))
    kinds = {"f": (-INF, INF), "l -1.5": (-1.5, INF), "u 2": (-INF, 2), "d 1 3": (1, 3), "s 4": (4, 4)}
    of_rows, of_columns = random.choice(list(kinds), 4), random.choice(list(kinds), 5)
    lines = [
        f"{k} {i + 1} {j + 1} {v}" for k, a in (("a", matrix), ("o", objectives)) for (i, j), v in np.ndenumerate(a)
    ]
    lines += [
        f"{k} {i} {kind}" for k, chosen in (("i", of_rows), ("j", of_columns)) for i, kind in enumerate(chosen, 1)
    ]
    model = read("\n".join(["p vlp min 4 5 20 2 10", *random.permutation(lines), "e"]))
    assert (model.matrix.toarray() == matrix).all() and (model.costs.toarray() == objectives).all()
    assert list(bounds(model).values()) == [kinds[kind] for kind in of_columns]
    assert [row[::2] for row in rows(model).values()] == [kinds[kind] for kind in of_rows]


@pytest.mark.parametrize("cone", ["cone", "dualcone"])
def test_another_cone_is_refused(cone):
    assert refusal(SAMPLE.replace("1 2 1\na 1 1", f"1 2 1 {cone} 2 4\na 1 1"), code="unsupported").startswith("line 2")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("a 2 3 -1", "a 3 3 -1", "line 5: there is no row '3'"),
        ("a 2 3 -1", "a 2 0 -1", "line 5: there is no column '0'"),
        ("a 2 3 -1", "a 1 1 -1", "line 5: this coefficient is a duplicate"),
        ("a 2 3 -1", "a 2 3 1,5", "line 5: '1,5' is not a number"),
        ("j 2 f", "j 1 f", "line 10: column 1 already has other bounds"),
        ("d -1 4", "d -1", "line 8: `i` is followed by"),
        ("\ne\n", "\ne\nj 3 f", "line 12: the file goes on"),
        ("max 2 3", "max 2", "line 2: expected `p vlp`"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    assert refusal(SAMPLE.replace(old, new)).startswith(message)
