"""JSON and YAML, as models and as plain data."""

import json

import pytest

from stemwise.errors import StemwiseError
from stemwise.formats.reading import read_data
from tests.formats.support import INF, WORKSHOP, bounds, costs, integers, meaning, read, refusal, rows, workshop


def test_yaml_numbers_and_names_are_what_a_planner_means():
    model = read("""
        name: 2026
        variables: [{name: no, upper: 1e3}, {name: 010, upper: .inf}, {name: null, lower: ~}, {name: name}]
        definitions: {rate: 2}
        objectives:
          - {name: true, sense: max, terms: {no: 1E-1, 010: 010, null: 1, name: 2}, unit: 1000}
        constraints:
          - {name: 1.10, expression: rate * no <= 4}
    """)
    assert bounds(model) == {"no": (0, 1000), "010": (0, INF), "null": (-INF, INF), "name": (0, INF)}
    assert costs(model) == {"true": {"no": 0.1, "010": 10, "null": 1, "name": 2}}
    assert (model.name, model.objectives[0].unit, rows(model)) == ("2026", "1000", {"1.10": (-INF, {"no": 2}, 4)})


def test_fields_senses_and_types_come_in_any_case():
    model = read(
        '{"Variables": [{"Name": "X", "TYPE": "Integer"}],'
        ' "OBJECTIVES": [{"name": "f", "Sense": "Maximise", "terms": {"X": 1}}]}'
    )
    assert (model.objectives[0].sense, integers(model)) == ("max", ["X"])


def test_anchors_and_merges():
    assert read_data(b"a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}\nc: *a") == {
        "a": {"x": 1, "y": 2},
        "b": {"x": 1, "y": 3},
        "c": {"x": 1, "y": 2},
    }


def test_json_with_escaped_colons_and_python_infinity_is_read():
    text = json.dumps(WORKSHOP).replace('"lower": null', '"lower": -Infinity').replace('"workshop"', '"a\\u003ab"')
    assert meaning(read(text)) == meaning(workshop()) | {"name": "a:b"}


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("json", '{"a": {"x": 1,\n "x": 2}}', "line 2: the key 'x' is a duplicate"),
        ("json", '{"x": 1, "\\u0078": "\\u003a"}', "line 1: the key 'x' is a duplicate"),
        ("json", '{"name": "a", "Name": "b"}', "the key 'Name' is a duplicate"),
        ("json", '{"a": 1,\n}', "line 2, column 1: this is not valid JSON"),
        ("json", '{\n"name": "\\ud800"}', "line 2: '\\ud800' holds half of a character"),
        ("json", '{"objectives": [{"name": "f", "sense": "min", "terms": {"x": NaN}}]}', "objective 'f': terms 'x'"),
        ("json", '{"objectives": [{"name": "f", "sense": "min", "terms": {"x": 1e999}}]}', "objective 'f': terms 'x'"),
        ("json", '{"objectives": [{"name": "f", "sense": "min", "terms": {"x": 9%s}}]}' % ("9" * 5000), "terms 'x'"),
        ("json", "[1]", "a problem must be a map"),
        ("yaml", "a: 1\nb: 2\na: 3", "line 3: the key 'a' is a duplicate"),
        ("yaml", "a:\n\tb: 2", "indent with spaces"),
        ("yaml", "a: [1\nb: 2", "line 2, column 2: this is not valid YAML"),
        ("yaml", "a: 1\n---\nb: 2", "a second document"),
        ("yaml", "a: !custom 1", "line 1: the tag '!custom' is not supported"),
        ("yaml", "a: &a [*a]", "line 1: the alias 'a'"),
        ("yaml", "[1]: 2", "a key must be text"),
        ("yaml", 'name: "\\ud800"', "line 1"),
        ("yaml", "objectives:\n- name: f\n  sense: min\n  terms:\n    x: 1,5", "not '1,5'"),
        ("yaml", "variables: [{name: x, upper: -1}]\nobjectives: []", "lower (0) is above upper (-1)"),
    ],
)
def test_a_fault_is_named(format, text, message):
    assert message in refusal(text, format)


@pytest.mark.parametrize("data", [b'[{"a": 1.5}]', b"- a: 1.5", b"[{a: 15e-1}]", '[{"a": 1.5}]'.encode("utf-16")])
def test_plain_data_needs_no_format(data):
    assert read_data(data, filename="decisions.txt") == [{"a": 1.5}]


def test_plain_data_has_no_nan():
    with pytest.raises(StemwiseError, match=r"\[0\]\['amount'\]: NaN"):
        read_data(b'[{"amount": NaN}]')
