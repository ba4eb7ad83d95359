"""What is too large is refused as such, and a small file cannot take much memory."""

import gzip
import json
import tracemalloc
from contextlib import contextmanager

import pytest

from stemwise.formats.reading import read_data
from stemwise.formats.writing import WRITTEN_FORMATS, write_model
from stemwise.limits import Limits
from tests.formats.support import read, refusal, workshop
from tests.formats.workbooks import add_model, repacked, workbook


@contextmanager
def in_little_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < 8 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("format", WRITTEN_FORMATS)
@pytest.mark.parametrize("limit", ["variables", "constraints", "objectives", "coefficients", "upload_bytes"])
def test_each_limit_holds_in_each_format_and_names_its_setting(format, limit):
    message = refusal(write_model(workshop(), format), code="too_large", limits=Limits(**{f"max_{limit}": 1}))
    assert f"STEMWISE_MAX_{limit.upper()}" in message


@pytest.mark.parametrize("format", ["json", "yaml", "csv", "xlsx"])
def test_cells_are_limited(format):
    assert "MAX_CELLS" in refusal(write_model(workshop(), format), code="too_large", limits=Limits(max_cells=30))


def test_a_limit_comes_from_the_environment_and_is_not_exceeded_by_equality(monkeypatch):
    data = write_model(workshop(), "mps")
    monkeypatch.setenv("STEMWISE_MAX_VARIABLES", "4")
    assert len(read(data).variables) == 4
    monkeypatch.setenv("STEMWISE_MAX_VARIABLES", "3")
    assert "more than 3 variables" in refusal(data, code="too_large")


def test_a_packed_file_is_refused_without_being_kept():
    packed = [gzip.compress(b" " * 2**20) * 40, repacked(workbook(add_model), lambda xml: xml + b" " * 2**25)]
    with in_little_memory():
        for data in (*packed, gzip.compress(packed[0])):
            assert "UNPACKED" in refusal(data, code="too_large", limits=Limits(max_unpacked_bytes=2**24))


@pytest.mark.parametrize("depth", [60, 500, 100_000])
@pytest.mark.parametrize("format", ["json", "yaml"])
def test_nesting_is_limited(format, depth):
    assert "NESTING" in refusal("[" * depth + "]" * depth, format, "too_large")


def test_brackets_in_strings_are_not_nesting():
    data = {"a": ["\\", '"[[[', "{{{"]}
    assert read_data(json.dumps(data).encode(), limits=Limits(max_nesting_levels=2)) == data
    assert "NESTING" in refusal(json.dumps(data), "json", "too_large", limits=Limits(max_nesting_levels=1))


def test_aliases_cannot_multiply_or_deepen_a_document():
    wide = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12))
    deep = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(60))
    long = f"a: &a {'x + ' * 50_000}x\nb: [{'*a,' * 100}]"
    with in_little_memory():
        assert "ALIASED" in refusal(wide, "yaml", "too_large")
        assert "NESTING" in refusal(deep, "yaml", "too_large")
        assert "ALIASED" in refusal(long, "yaml", "too_large")


def test_an_endless_formula_or_line_is_refused_before_it_is_split():
    formula, line = f"objectives: [{{name: f, sense: min, expression: {'x+' * 10**5}x}}]", "ROWS\n" + "ab " * 10**6
    assert "MAX_CELLS" in refusal(formula, code="too_large", limits=Limits(max_cells=10**5))
    assert refusal(line, "mps") == refusal(line, "vlp") == "line 2: the line is far too long for this format"


def test_a_header_that_claims_a_huge_size_allocates_nothing():
    with in_little_memory():
        assert "MAX_VARIABLES" in refusal("p vlp min 1 99999999999 0 1 0\ne", code="too_large")
        assert "far fewer" in refusal("p vlp min 2000000 2000000 0 1 0\ne")


def test_a_sheet_costs_only_the_cells_that_it_has():
    data = workbook(lambda book: add_model(book).write("XFD1048576", "stray"))
    with in_little_memory():
        model = read(data)
    assert model.variables == ["x", "y"] and "'XFD'" in model.warnings[0]


def test_a_workbook_cannot_define_entities():
    declaration = b'<!DOCTYPE worksheet [<!ENTITY a "aaaa">]><worksheet'
    assert "document type" in refusal(
        repacked(workbook(add_model), lambda xml: xml.replace(b"<worksheet", declaration))
    )
