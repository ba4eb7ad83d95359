"""A file with one objective gains others from its rows, its variables or formulas."""

import pytest

from tests.formats.support import costs, read, refusal, rows

FILE = """min
 cost: x + 2 y
st
 emissions: 3 x + y <= 9
 c_u_water(1)_: 5 y <= 7
 land: x + y - land = 0
 y: x - y >= 0
end"""


@pytest.mark.parametrize(
    ("request_", "name", "sense", "terms"),
    [
        ("min:emissions", "emissions", "min", {"x": 3, "y": 1}),
        ("Maximise: x", "x", "max", {"x": 1}),
        ("min:water(1)", "water(1)", "min", {"y": 5}),
        ("min:land", "land", "min", {"land": 1}),
        ("max:row:y", "y", "max", {"x": 1, "y": -1}),
        ("max:output=variable:y", "output", "max", {"y": 1}),
        ("min:co2 = emissions", "co2", "min", {"x": 3, "y": 1}),
        ("max:2*(x - y)", "2*(x - y)", "max", {"x": 2, "y": -2}),
    ],
)
def test_an_objective_is_added_and_the_rows_stay(request_, name, sense, terms):
    model = read(FILE, objectives=[request_])
    assert costs(model) == {"cost": {"x": 1, "y": 2}, name: terms}
    assert (model.objectives[1].sense, rows(model)) == (sense, rows(read(FILE)))


def test_a_name_is_found_without_the_number_that_linopy_gives_it():
    text = "min\n obj: u#0\nst\n waste#12: 2 u#0 + v#1 <= 4\n cap#3: u#0 <= 1\n cap#4: v#1 <= 1\nend"
    assert costs(read(text, objectives=["min:waste", "max:v"])) == {
        "obj": {"u#0": 1},
        "waste": {"u#0": 2, "v#1": 1},
        "v": {"v#1": 1},
    }
    assert "choose one of 'cap#3', 'cap#4'" in refusal(text, objectives=["min:cap"])


def test_a_formula_may_have_a_constant_or_be_nonlinear():
    model = read(FILE, objectives=["min:a=x + 4", "min:b=x^2"])
    assert (model.constants.tolist(), model.formulas.objectives) == ([0, 4, 0], {2: "x^2"})


def test_naming_an_objective_sets_its_sense():
    assert [(each.name, each.sense) for each in read(FILE, objectives=["max:cost"]).objectives] == [("cost", "max")]


@pytest.mark.parametrize("text", ["min\nst\n c: x <= 1\nend", "ROWS\n L c\nCOLUMNS\n x c 1\nENDATA"])
def test_a_file_without_an_objective_gets_only_the_added_ones(text):
    assert list(costs(read(text, objectives=["max:x", "min:c"]))) == ["x", "c"]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ("emissions", "write min: or max:"),
        ("min:emisions", "there is no row or variable 'emisions'; did you mean 'emissions'?"),
        ("min:x + z", "at position 5, there is no variable 'z'"),
        ("min:y", "a row and a variable have this name"),
        ("min:cost=x", "the name 'cost' is a duplicate"),
        ("min:row:x", "there is no row 'x'"),
        ("min:x/0", "divides by zero"),
        ("min:a\udc80=x", "objective 'min:a\\udc80=x'"),
    ],
)
def test_a_bad_request_is_explained(request_, message):
    assert message in refusal(FILE, objectives=[request_])


@pytest.mark.parametrize(
    ("target", "warned"), [("emissions", True), ("water(1)", True), ("x", False), ("x + 3", False)]
)
def test_a_row_warns_of_a_moved_constant(target, warned):
    warnings = read(FILE, "lp", objectives=[f"min:{target}"]).warnings
    assert [target in each and "moved a constant" in each for each in warnings] == [True] * warned
