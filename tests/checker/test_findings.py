"""What `make fuzz` has found, each at its smallest."""

import pytest

import exact
from exact.formats import save


@pytest.mark.parametrize("name", ["s" + "\0" * 20, "s\0" * 20])
def test_null_characters_in_a_name_do_not_make_a_table_utf16(tmp_path, name):
    model = exact.Model([(name, "a", name, 1, 1)], 2)
    save(model, tmp_path / "m.csv")
    assert exact.load(tmp_path / "m.csv", 2) == model
