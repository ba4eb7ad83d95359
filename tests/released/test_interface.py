"""A program written against a release keeps working: all that `interface.py` pinned for it is still there."""

import json

import pytest

from tests.released.interface import FOLDER, describe, shape

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}


@pytest.fixture(scope="module")
def present():
    return json.loads(json.dumps(describe()))


def breaks(old, new, place=""):
    """Where `new` lacks or changes a part of `old`, or asks a caller for more. Other additions are allowed."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{place}/{key} is gone" for key in old if key not in new]
        added = {key: value for key, value in new.items() if key not in old}
        found += [f"{place}/{key} is new and needed" for key, value in added.items() if _needed(value)]
        if "/answers/" not in place and _required(new) > _required(old):
            found.append(f"{place} needs more fields")
        return found + [each for key in old if key in new for each in breaks(old[key], new[key], f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list):
        return [f"{place} lacks {each}" for each in old if all(breaks(each, other, f"{place}/") for other in new)]
    return [] if old == new else [f"{place} was {old!r}, and is {new!r}"]


def _required(schema):
    return set(fields) if isinstance(fields := schema.get("required"), list) else set()


def _needed(value):
    return isinstance(value, dict) and value.get("needed") is True


@pytest.mark.parametrize("part", ["routes", "client", "commands", "methods", "settings"])
@pytest.mark.parametrize("release", RELEASES)
def test_what_was_released_is_still_there(release, part, present):
    released = RELEASES[release][part]
    assert released
    assert breaks(released, present[part]) == []


@pytest.mark.parametrize("release", RELEASES)
def test_what_was_public_is_imported_from_the_same_place(release):
    released = RELEASES[release]["imports"]
    assert "stemwise.jobs.prices:Rate" in released
    assert breaks(released, {path: shape(path) for path in released}) == []


@pytest.mark.parametrize(
    "changed",
    [
        {"required": ["a"]},
        {"required": ["a"], "a": {"default": 2}},
        {"required": ["a", "b"], "a": {"default": 1}},
        {"required": ["a"], "a": {"default": 1}, "b": {"needed": True}},
    ],
)
def test_a_break_is_noticed(changed):
    assert breaks({"required": ["a"], "a": {"default": 1}}, changed)
