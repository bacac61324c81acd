import csv
import io

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from exact import InputError
from exact.formats.headers import Column
from exact.formats.source import Source
from exact.formats.table import Table, format_table, read_table, write_table

COLUMNS = [Column("state", ("from",)), Column("value", number=True), Column("at", required=False, number=True)]


def values(file, *cells, separator=";"):
    text = "\n".join(f"s{separator}{cell}" for cell in cells)
    return [record.number("value") for record in read_table(file(f"state{separator}value\n{text}"), COLUMNS)]


def test_records_know_their_line_and_keep_the_other_columns(file):
    table = read_table(file('Results\n\nValue;From;Note\n# none\n1,5;"a\nb";x\n\n2;c\n'), COLUMNS)
    assert [(r.line, r["state"], r.numeral("value"), r["at"], r.cells[2]) for r in table] == [
        (5, "a\nb", "1.5", "", "x"),
        (8, "c", "2", "", ""),
    ]
    assert ("value" in table, "at" in table, table.unknown) == (True, False, ["Note"])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "0,5"], ["617/500", "1/2"]),
        (["1.234", "0.5"], ["617/500", "1/2"]),
        (["1.234", "1.234.567"], ["1234", "1234567"]),
        (["1,234", "-3,000,000"], ["1234", "-3000000"]),
        (["1.234", "1,234.5"], ["617/500", "2469/2"]),
        (["1,234", "1,234.5"], ["1234", "2469/2"]),
        (["0,125", "1234,567"], ["1/8", "1234567/1000"]),
        (["1.234,5", "1.234.567", "−1 234,5"], ["2469/2", "1234567", "-2469/2"]),
        (["1,234.5", "1,234,567", "1'234.5"], ["2469/2", "1234567", "2469/2"]),
        (["7,5 %", "7,5E-01", ",5"], ["3/40", "3/4", "1/2"]),
    ],
)
def test_decimal_marks(file, cells, expected):
    assert values(file, *cells) == [mpq(number) for number in expected]


@pytest.mark.parametrize("cells", [["1,234"], ["1.234"], ["1,234", "0.5"], ["1.234", "0,5"], ["-1,234", "0,5", "0.5"]])
def test_a_number_that_could_mean_two_things_is_refused(file, cells):
    with pytest.raises(InputError, match=r"line 2: .* two things. Write -?1234 or -?1.2340"):
        values(file, *cells)


@pytest.mark.parametrize("cell", ["1,23,4", "1.2.3", "12,34.5", "1,234,56", "1 23"])
def test_wrong_grouping_is_no_number(file, cell):
    with pytest.raises(InputError, match="line 2: the value"):
        values(file, cell)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("a,1\nb,2\n", "line 1: found no header"),
        ("title\nstate,worth\na,1\n", "line 2: the header lacks the column value; it has state, worth"),
        ("state,from,value\n", "line 1: the columns state and from both give the state"),
        ("state,value\na,1,5\n", "line 2: the row has 3 cells, but the header has 2"),
        ('state,value\n"a,1\nb,2\n', "line 2: a quotation mark opens a cell that does not end"),
        ("a,1\nstate,value\nb,2\n", "line 1: this row stands above the header"),
        ("state,value\n#1,5\n", "line 2: '#1' could start a comment or be a name"),
    ],
)
def test_faults_name_their_line(file, text, message):
    with pytest.raises(InputError, match=message):
        list(read_table(file(text), COLUMNS))


def test_cells_stay_text_in_a_spreadsheet_and_numbers_stay_numbers():
    names = ["=1+1", "+x", "@a", "-a", "\t=1", "-1+1", "a;=1", "＝1"]
    text = format_table(["state", "value"], [(name, mpq(-21, 2)) for name in names] + [("-3", mpq(-1, 3)), ("1", None)])
    rows = list(csv.reader(io.StringIO(text)))[1:]
    assert [row[0][0] for row in rows[:-2]] == ["'", "'", "'", "'", "'", "'", "a", "'"]
    assert '"a;=1"' in text
    assert {row[1] for row in rows[:-2]} == {"-10.5"}
    assert rows[-2:] == [["-3", "-1/3"], ["1", ""]]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.lists(st.text("'\"=+-@#/ ,;\t\r\n1.aé\xa0\ufeff\x1a\x85", min_size=1, max_size=6), min_size=1, max_size=4))
def test_the_reader_gets_back_every_name_that_was_written(names):
    text = format_table(["state", "value", "other"], [(name, 1, name) for name in names])
    table = Table(Source("t", text.encode()), COLUMNS)
    assert [record.cells for record in table] == [[name, "1", name] for name in names]


def test_a_gzipped_table_reads_back(tmp_path):
    write_table(tmp_path / "t.csv.gz", ["state", "value"], [("a", mpq(1234, 1000)), ("b", mpq(1, 3))])
    assert [r.number("value") for r in read_table(tmp_path / "t.csv.gz", COLUMNS)] == [mpq(617, 500), mpq(1, 3)]
