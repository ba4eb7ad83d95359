"""Objectives are left out by name, on reading and on writing."""

import pytest

from stemwise.errors import StemwiseError
from stemwise.formats.dropped_objectives import without_objectives
from stemwise.formats.writing import WRITTEN_FORMATS, write_model
from stemwise.problem.document import from_document
from tests.formats.support import WORKSHOP, costs, read, rows, workshop
from tests.support.models import model as document


def test_the_other_objectives_and_all_rows_stay():
    model = without_objectives(workshop(), ["profit", "profit"])
    assert (costs(model), rows(model)) == ({"waste": costs(workshop())["waste"]}, rows(workshop()))


def test_a_formula_follows_its_objective():
    model = from_document(document({"a": "min x^2", "b": "max x", "c": "min exp(x)"}))
    assert without_objectives(model, ["a"]).formulas.objectives == {1: "exp(x)"}
    assert without_objectives(model, ["a", "c"]).kind == "linear"


@pytest.mark.parametrize(
    ("names", "message"), [(["wast"], "no objective 'wast'; did you mean 'waste'"), (["waste", "profit"], "leave none")]
)
def test_a_bad_request_is_explained(names, message):
    with pytest.raises(StemwiseError, match=message):
        without_objectives(workshop(), names)


@pytest.mark.parametrize("format", WRITTEN_FORMATS)
def test_a_single_objective_is_written_in_its_own_sense_without_its_rank(format):
    ranked = [each | {"priority": 1, "weight": 2} for each in WORKSHOP["objectives"]]
    model = from_document(WORKSHOP | {"objectives": ranked})
    (waste,) = read(write_model(model, format, single_objective="waste"), format).objectives
    assert (waste.name, waste.sense, waste.priority, waste.weight) == ("waste", "min", None, None)
    with pytest.raises(StemwiseError, match="did you mean 'profit'"):
        write_model(model, format, single_objective="Profit")
