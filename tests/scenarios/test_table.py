"""Scenarios in CSV and xlsx: their layouts, and values that are changes."""

import math

import pytest

from stemwise.errors import StemwiseError
from stemwise.formats.source import open_source
from stemwise.scenarios.table import read_table
from tests.formats.support import read
from tests.formats.workbooks import workbook

MODEL = read(
    "name,x,y,sense,limit\ngain,20,-4,max\nhours,2,0.8,<=,500\norders,1,1,=,120\nbalance,1,-1,>=,30\nupper,60\n"
)


def scenarios(data, warnings=None):
    source = open_source(data.encode() if isinstance(data, str) else data)
    found = list(read_table(source, MODEL))
    assert warnings is not None or not source.warnings
    (warnings if warnings is not None else []).extend(source.warnings)
    return found


def value(heading, cell, warnings=None):
    (found,) = scenarios(f"{heading};name\n{cell};s", warnings)
    del found["name"]
    while isinstance(found, dict):
        (found,) = found.values()
    return found


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("hours", "+10%", 550),
        ("orders", "−12,5 %", 105),
        ("gain.y", "+50%", -6),
        ("x.upper", "by 10%", 66),
        ("hours", "by +30", 530),
        ("hours", "By -30", 470),
        ("hours", "to -30", -30),
        ("hours", "=90%", 0.9),
        ("hours", "none", math.inf),
        ("hours", "-600", -600),
        ("gain.y", "-3", -3),
        ("x.lower", "+5", 5),
        ("y.upper", "90%", 0.9),
    ],
)
def test_a_cell_is_a_value_or_a_change(heading, cell, expected):
    assert value(heading, cell) == expected


@pytest.mark.parametrize(
    ("heading", "cell", "spellings"),
    [
        ("hours", "90%", {"to 0.9": 0.9, "by -10%": 450, "by +90%": 950}),
        ("orders", "+30", {"to 30": 30, "by +30": 150}),
        ("hours", "-30", {"to -30": -30, "by -30": 470}),
    ],
)
def test_two_readings_are_refused_with_a_spelling_for_each(heading, cell, spellings):
    with pytest.raises(StemwiseError, match=r"cell A2: .* has two readings") as caught:
        value(heading, cell)
    for spelling, expected in spellings.items():
        assert f"`{spelling}`" in caught.value.detail and value(heading, spelling) == expected


@pytest.mark.parametrize("heading", ["y.upper", "x.lower", "x.value"])
def test_a_change_needs_a_number_to_change(heading):
    with pytest.raises(StemwiseError, match="is a change, but the model"):
        value(heading, "+10%")


@pytest.mark.parametrize(("heading", "cell", "expected"), [("hours.y", "90%", 0.9), ("balance", "-10", -10)])
def test_a_likely_value_is_taken_aloud(heading, cell, expected):
    warnings = []
    assert value(heading, cell, warnings) == expected and "was read as the new value" in warnings[0]


def test_a_workbooks_percentages_are_read_as_they_are_shown():
    def book(share, shown="0%"):
        def fill(book):
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["name", "hours"])
            sheet.write(1, 1, share, book.add_format({"num_format": shown}))

        return workbook(fill)

    assert scenarios(book(-0.1)) == [{"constraints": {"hours": {"upper": 450}}}]
    assert scenarios(book(0.1, "+0%;-0%")) == [{"constraints": {"hours": {"upper": 550}}}]
    with pytest.raises(StemwiseError, match="'10%' has two readings"):
        scenarios(book(0.1))


@pytest.mark.parametrize(
    "text",
    [
        "Szenario,hours,x.upper\nslow,400,\nfast,+20%,70",
        "Outlook,2027\nname,hours,x.upper\nslow,400,\nfast,+20%,70",
        "parameter,slow,fast\nhours,400,+20%\nx.upper,,70",
        "Outlook\n,slow,fast\nHours,400,+20%\nx.upper,,70",
        "scenario,slow,fast\nhours,400,+20%\nx.upper,,70",
        "scenario,what,value\nslow,hours,400\nfast,hours,+20%\n,x.upper,70",
    ],
)
def test_layouts(text):
    assert scenarios(text) == [
        {"name": "slow", "constraints": {"hours": {"upper": 400}}},
        {"name": "fast", "constraints": {"hours": {"upper": 600}}, "variables": {"x": {"upper": 70}}},
    ]


def test_scenarios_may_be_named_after_what_they_change():
    assert scenarios("name,hours\nhours,1\norders,2")[1] == {"name": "orders", "constraints": {"hours": {"upper": 2}}}


def test_a_fault_among_scenarios_in_columns_names_the_users_cell():
    with pytest.raises(StemwiseError, match=r"line 3, cell A3: the heading 'order' names nothing.*'orders'"):
        scenarios("parameter,slow\nhours,400\norder,3")
