"""A file as people really save it gives the same model as a clean one."""

import codecs
import gzip

import pytest

from stemwise.formats.writing import write_model
from tests.formats.support import meaning, read, refusal, workshop

TEXT_FORMATS = ["json", "yaml", "lp", "mps", "csv"]
SAVINGS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and spaces": lambda text: ("\n\n" + text.replace("\n", "  \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
}


def table(*names):
    return f"name,{','.join(names)},sense\nf,{'1,' * len(names)}min\n"


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("format", TEXT_FORMATS)
def test_the_model_is_the_same(format, saving):
    text = write_model(workshop(), format).decode().replace("\r", "").replace("chairs", "Stühle")
    assert meaning(read(SAVINGS[saving](text))) == meaning(read(text, format))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Größe", "café", "año", "coût €"]),
        ("cp1252", ["Öl"]),
        ("cp1252", ["Größenänderung", "ação", "m³"]),
        ("cp1250", ["łóżka", "krzesła", "stoły", "półki"]),
        ("cp1251", ["стулья", "столы", "прибыль", "отходы"]),
        ("cp1251", ["стол"]),
        ("cp932", ["いすの生産量", "テーブルの生産量", "残業時間"]),
    ],
)
def test_a_code_page_is_guessed_aloud_and_can_be_named(page, names):
    guessed, named = read(table(*names).encode(page)), read(table(*names).encode(page), encoding=page)
    assert guessed.variables == named.variables == names
    assert f"line 1: the file is not UTF-8, so it was read as {page}" in guessed.warnings[0]
    assert not named.warnings


def test_damage_is_not_taken_for_a_code_page():
    assert refusal(table("Größe", "café").encode() + b"g\xff,1,1,max").startswith(
        "line 3: byte 0xff is not valid utf-8"
    )
    assert refusal(table("x").encode() + b"\0").startswith("line 3: there is a zero byte")
    assert "cut short" in refusal(gzip.compress(table("x").encode())[:-6])


@pytest.mark.parametrize("filename", ["a.yml", "A.YAML.GZ", "v1.2/a.yaml", "a.txt", None])
def test_the_format_comes_from_the_name_or_the_content(filename):
    assert meaning(read(write_model(workshop(), "yaml"), filename=filename)) == meaning(workshop())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "nl"}, "there is no format 'nl'"),
        ({"format": "csv", "encoding": "base64"}, "there is no encoding 'base64'"),
        ({"decimal": "dot"}, "point or comma"),
        ({}, "the format cannot be told"),
    ],
)
def test_an_unknown_option_or_format_is_unsupported(options, message):
    assert message in refusal("hello", code="unsupported", **options)


def test_an_empty_file():
    assert refusal(b"\xef\xbb\xbf \n") == "the file is empty"
