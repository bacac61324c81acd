"""A batch as people save it from a spreadsheet."""

import pytest

from exact import InputError
from exact.batch import run_batch


def test_a_sheet_of_a_workbook_beside_the_table(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, gain in ("Low", 1), ("High", 3):
        sheet = book.create_sheet(name)
        sheet.append(["state", "action", "next", "probability", "gain"])
        sheet.append(["s", "stay", "s", 1, gain])
    book.save(tmp_path / "book.xlsx")
    (tmp_path / "q.csv").write_text("model,query,interest\nbook.xlsx#Low,mean,2\nbook.xlsx#High,mean,2\n")
    assert [row.lower for row in run_batch(tmp_path / "q.csv", tmp_path / "out").rows] == [2, 6]


def test_a_row_whose_name_starts_with_a_hash_is_not_dropped_in_silence(tmp_path):
    (tmp_path / "q.csv").write_text("name,model,query,state\n# a remark\n#1,example:running,W1,s0\n")
    with pytest.raises(InputError, match="line 3"):
        run_batch(tmp_path / "q.csv", tmp_path / "out")
    (tmp_path / "q.csv").write_text('name,model,query,state\n# a remark\n"#1",example:running,W1,s0\n')
    assert [row.lower for row in run_batch(tmp_path / "q.csv", tmp_path / "out").rows] == [-2]
