"""An indexed name splits into the index that it was made from."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stemwise.display.names import Labels, split


@given(st.lists(st.integers(-999, 999) | st.text("aö東1 ,'\"[]().", max_size=5), min_size=1, max_size=3))
def test_any_index_comes_back(index):
    assert split(Labels().name("flow", index)) == ("flow", tuple(index))


@pytest.mark.parametrize("name", ["flow[a,1]", "flow(a,1)", "flow_('a',_1)"])
def test_each_librarys_spelling_is_split(name):
    assert split(name) == ("flow", ("a", 1))
