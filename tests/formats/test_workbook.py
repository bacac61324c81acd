"""What spreadsheets write: workbooks, and sums of money."""

import datetime
import json
import sys

import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model
from exact.cli import main
from tests.formats.packing import edited, workbook, zipped

HEADER = ["state", "action", "next state", "probability", "reward"]
ROWS = [HEADER, [1, "go", 1, 0.1, 1.234], [1, "go", 2, (0.9, "0%"), (-1200.5, "$#,##0")], [2, "go", 1, "1/1", 1e-7]]
MODEL = Model([(1, "go", 1, "0.1", "1.234"), (1, "go", 2, "0.9", "-1200.5"), (2, "go", 1, 1, "1e-7")])


def paying(gain):
    return workbook(Data=[HEADER, ["s", "a", "s", 1, gain]])


def test_a_number_is_read_by_its_shortest_repr_and_not_as_it_shows(file):
    assert exact.load(file(workbook(Data=ROWS), "m.xlsx"), strict=True) == MODEL
    stored_long = edited(workbook(Data=ROWS), rb"<v>0\.1</v>", b"<v>0.10000000000000001</v>")
    assert exact.load(file(stored_long, "m.xlsx"), strict=True) == MODEL


def test_a_title_a_margin_and_other_sheets_without_data_do_not_matter(file):
    laid_out = [[None, "My model; 2026"], [], *([None, *row] for row in ROWS)]
    assert exact.load(file(workbook(Empty=[], Data=laid_out, _Lists=[[1]]), "m.xlsx")) == MODEL


def test_rows_beyond_the_stated_size_are_read(file):
    small = edited(workbook(Data=ROWS), rb'<dimension ref="[^"]*"', b'<dimension ref="A1:E2"')
    assert exact.load(file(small, "m.xlsx")) == MODEL


def test_of_several_sheets_the_only_table_is_read(file):
    path = file(workbook(Notes=[["hello", "=1+1"]], Data=ROWS), "m.xlsx")
    model = exact.load(path)
    assert model == MODEL and "Read the sheet Data" in model.notes[0]
    with pytest.raises(InputError, match="no sheet Date; it has Notes, Data"):
        exact.load(f"{path}#Date")


def test_several_tables_or_none_need_a_choice(file):
    path = file(workbook(Notes=[["hello"]], Old=ROWS[:2], Data=ROWS), "m.xlsx")
    with pytest.raises(InputError, match=r"several sheets with such a table: Old, Data.*m\.xlsx#Old"):
        exact.load(path)
    assert exact.load(f"{path}#Data") == MODEL
    with pytest.raises(InputError, match="none has the header needed: Notes, More"):
        exact.load(file(workbook(Notes=[["hello"]], More=[[1]]), "m.xlsx"))
    with pytest.raises(InputError, match="cell E2: the formula has no stored value"):
        exact.load(file(workbook(Notes=[["hello"]], Data=[HEADER, ["s", "a", "s", 1, "=1+2"]]), "m.xlsx"))


def test_a_formula_counts_by_its_stored_value(file):
    for uncomputed in (paying("=1+2"), edited(paying("=1+2"), rb"<v ?/>|<v></v>", b"<v>0</v>")):
        with pytest.raises(InputError, match=r"m\.xlsx, cell E2: the formula has no stored value"):
            exact.load(file(uncomputed, "m.xlsx"))
    for value in (b"3", b"0"):
        computed = edited(paying("=1+2"), rb"<v ?/>|<v></v>", b"<v>%s</v>" % value)
        saved_by_excel = edited(computed, rb' fullCalcOnLoad="1"', b"")
        assert exact.load(file(saved_by_excel, "m.xlsx")) == Model([("s", "a", "s", 1, int(value))])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (paying("#DIV/0!"), "line 2: the reward .*DIV"),
        (paying(datetime.date(2026, 1, 10)), "line 2: the reward .*2026-01-10"),
        (paying(True), "line 2: the reward .*True"),
        (paying("1.200"), "line 2: the reward 1.200 is ambiguous"),
        (paying(1)[:-30], "damaged"),
        (edited(paying(1), rb"</sheetData>", b""), "damaged"),
        (edited(paying(1), rb'<row r="2"', b'<row r="99999999999"'), "damaged"),
        (zipped({"content.xml": b"<office/>"}), "a workbook other than .xlsx"),
    ],
    ids=range(8),
)
def test_refusals_name_the_cause(file, data, message):
    with pytest.raises(InputError, match=f"m.xlsx.*{message}"):
        exact.load(file(data, "m.xlsx"))


def test_the_limit_counts_a_workbook_unzipped_and_as_a_table(file):
    padded = edited(paying(1), rb"<sheetData>", b"<sheetData>" + b" " * 10**6)
    wide = workbook(Data=[HEADER, *[[1]] * 20])
    wide = edited(wide, rb'<c r="A([0-9]{2})"', rb'<c r="XFD\1"')
    for data, stage in ((padded, "once unzipped"), (wide, "as a table")):
        with exact.limits(bytes=10**5), pytest.raises(InputError, match=f"{stage}.*limit bytes"):
            exact.load(file(data, "m.xlsx"))


def test_without_the_extra_the_message_gives_the_command(file, monkeypatch):
    path = file(paying(1), "m.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"m\.xlsx: .*pip install .*\[excel\]"):
        exact.load(path)


def test_one_workbook_holds_every_kind_of_table(file, tmp_path, monkeypatch, capsys):
    """Always taking 3 at 150% interest returns 3 / (1 - 1 / 2.5) = 5."""
    monkeypatch.chdir(tmp_path)
    sheets = {
        "Model": [HEADER, ["s", "a", "s", 1, 3], ["s", "b", "s", 1, 6]],
        "Policy": [["state", "action"], ["s", "a"]],
        "Results": [["query", "state", "value"], ["mean", "s", 5]],
        "Queries": [
            ["model", "query", "state", "interest", "policy"],
            ["b.xlsx#Model", "mean", "s", (1.5, "0%"), "b.xlsx#Policy"],
        ],
    }
    before = file(workbook(**sheets), "b.xlsx").read_bytes()
    compare = "compare b.xlsx#Model b.xlsx#Results --interest 2.5 --atol 0 --policy b.xlsx#Policy"
    assert main(compare.split()) == 0
    assert main(["batch", "b.xlsx#Queries", "--out", "out"]) == 0
    (certificate,) = (tmp_path / "out").glob("certificates/*")
    assert exact.Certificate.load(certificate).claim["states"]["s"]["mean"] == "5"
    assert main(["mean", "b.xlsx#Model", "--interest", "2", "--certificate", "b.xlsx"]) == 2
    assert (tmp_path / "b.xlsx").read_bytes() == before


def gains(file, *cells):
    rows = "".join(f"{k};a;0;1;{json.dumps(cell, ensure_ascii=False)}\n" for k, cell in enumerate(cells))
    return [gain for *_, gain in exact.load(file(";".join(HEADER) + "\n" + rows)).rows()]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["$1,200.50", "-$3", "$-4", "($5.00)", "$ (6)", " $ -   ", "7"], ["1200.5", -3, -4, -5, -6, 0, 7]),
        (["1.200,50 €", "−300\xa0€", "1.200 €"], ["1200.5", -300, 1200]),
        (["£1,200", "(£3,000,000)"], [1200, -3_000_000]),
    ],
)
def test_sums_of_money(file, cells, expected):
    assert gains(file, *cells) == list(map(mpq, expected))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["$1", "2 €"], r"line 3: the reward is in €, but an earlier one is in \$"),
        (["$1,200"], "line 2: .*ambiguous"),
        *(([cell], "line 2: the reward") for cell in ("(-3)", "-(3)", "(3", "$3€", "-", "$", "$5%", "()")),
    ],
)
def test_doubtful_sums_are_refused(file, cells, message):
    with pytest.raises(InputError, match=message):
        gains(file, *cells)


def test_the_probabilities_settle_the_decimal_mark(file):
    for mark, other in (".,", ",."):
        text = f"state;next;p;reward\ns;s;0{mark}500;1{mark}200\ns;s;0{mark}500;0\n"
        assert {gain for *_, gain in exact.load(file(text)).rows()} == {0, mpq(6, 5)}
        with pytest.raises(InputError, match="ambiguous"):
            exact.load(file(text.replace(f"1{mark}2", f"1{other}2")))


def test_between_tabs_a_doubtful_point_is_noted(file):
    model = exact.load(file("state\tnext\tp\treward\ns\ts\t1\t1.200\n"))
    assert model == Model([("s", 0, "s", 1, "1.2")]) and "for a decimal one" in model.notes[0]
