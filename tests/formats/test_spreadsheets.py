"""Error values, merged cells, noise, units and money: each in its several spellings."""

import json

import pandas
import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model
from exact.cli import main
from exact.formats.policy import read_policy
from tests.formats.packing import edited, workbook

HEADER = ["state", "action", "next state", "probability", "reward"]
TOP = ",".join(HEADER)
RUNNING = exact.load("example:running")
ERRORS = ["#N/A", "#DIV/0!", "#NAME?", "#SPILL!", "#NV", "#BEZUG!", "#¡VALOR!", "#¿NOMBRE?", "#N/D", "#Н/Д", "#ЗНАЧ!"]
ERRORS += ["#YOK", "#HIÁNYZIK", "#DĚLENÍ_NULOU!", "#I/T", "#PUUTTUU!", "#GETTING_DATA", "Err:502"]


def gains(model):
    return [gain for _, _, _, _, gain, *_ in model.rows()]


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_value_is_neither_a_comment_nor_a_name_nor_a_blank(file, error):
    for position, column in enumerate([*HEADER, "interest"]):
        cells = [error if k == position else cell for k, cell in enumerate(["s", "b", "s", "1", "1", "2"])]
        with pytest.raises(InputError, match=f"line 3: the {column} is .*error value"):
            exact.load(file(f"{TOP},interest\ns,a,s,1,1,2\n{','.join(cells)}\n"))
    with pytest.raises(InputError, match=r"line 3: the state is .*error value"):
        read_policy(file(f"state;action\ns0;work\n{error};invest\n"), RUNNING)
    with pytest.raises(InputError, match=r"row 0: .*error value"):
        Model.from_dataframe(pandas.DataFrame([["s", "a", error, 1, 1]], columns=HEADER))


def test_an_error_value_does_no_harm_where_nothing_reads_it_or_where_we_wrote_it_as_a_name(file, tmp_path):
    assert gains(exact.load(file(f"remark,{TOP}\n#REF!,s,a,s,1,7\n#a comment\n"))) == [7]
    exact.formats.save(model := Model([("#N/A", "#REF!", "#N/A", 1, 1)]), tmp_path / "m.csv")
    assert exact.load(tmp_path / "m.csv") == model


def test_an_error_value_as_a_programs_answer_is_a_wrong_answer(file):
    path = file(workbook(Data=[["query", "state", "value"], ["W1", "s0", "#NUM!"]]), "r.xlsx")
    assert main(["compare", "example:running", str(path), "--atol", "0"]) == 1


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, ["s", None, "s", 0.5, 1], [None, None, "s", None, 2], "A2:B3", "D2:D3"],
        [["A title"], HEADER, ["s", "s", "s", 0.5, 1], [None, "s", "s", 0.5, 2], "A1:E1", "A3:A900"],
        [
            HEADER,
            [],
            ["s", "s", "s", 0.5, 1],
            [],
            ["s", "s", "s", 0.5, 2],
            *(f"{c}{r}:{c}{r + 1}" for c in "ABCDE" for r in (1, 3)),
        ],
        [HEADER, ["s", "s", "s", 0.5, 1], ["# a remark"], ["s", "s", "s", 0.5, 2], "E1:F1", "E2:F2", "A3:F3"],
        [
            ["state", "action", "Outcome"],
            [None, None, *HEADER[2:]],
            ["s", "s", "s", 0.5, 1],
            ["s", "s", "s", 0.5, 2],
            "A1:A2",
            "B1:B2",
            "C1:E1",
        ],
    ],
    ids=["both ways", "beyond the data", "tall rows", "wide columns", "two rows of headers"],
)
def test_merged_cells(file, rows):
    assert exact.load(file(workbook(Data=rows), "m.xlsx")) == Model([("s", "s", "s", "1/2", gain) for gain in (1, 2)])


def test_what_a_merged_cell_hides_does_not_count(file):
    book = workbook(Data=[HEADER, ["s", "a", "s", 1, 1], ["hidden", "b", "s", 1, 2]])
    merged = edited(book, b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>')
    assert exact.load(file(merged, "m.xlsx")).states == ("s",)


def test_an_array_formula_has_fifteen_digits_in_all_its_cells_and_a_typed_number_keeps_its_own(file):
    book = workbook(
        Data=[HEADER, *(["s", action, "s", 1, gain] for action, gain in zip("abc", (7, 8, 8), strict=True))]
    )
    book = edited(book, b"<v>7</v>", b'<f t="array" ref="E2:E3">G2:G3*1.1</f><v>110.00000000000001</v>')
    model = exact.load(file(edited(book, b"<v>8</v>", b"<v>55.400000000000006</v>"), "m.xlsx"))
    assert gains(model) == [110, mpq("55.4"), mpq("55.400000000000006")]
    assert "Rounded 2 formulas" in model.notes[0] and "looks like 55.4 " in model.notes[1]


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("55.400000000000006", "55.4"),
        ("-0,09999999999999998", "-0.1"),
        ("0.3333333333333333", None),
        ("1.0000001", None),
    ],
)
def test_noise_is_kept_and_noted_once(file, cell, meant):
    model = exact.load(file(f"state;action;next;p;reward\ns;a;s;1;{cell}\ns;b;s;1;{cell}\n"), strict=True)
    assert gains(model) == [mpq(cell.replace(",", "."))] * 2
    assert [f"looks like {meant} " in note for note in model.notes] == [True] * bool(meant)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *((header, "2.5") for header in ("Interest (%)", "interest [%]", "Interest%", "Interest in %", "% interest")),
        *((header, "2.5") for header in ("interest_pct", "Interest (percent)", "Interest, per cent", "Interest\n(%)")),
        ("Interest (%)", "2.5%"),
        ("Interest (‰)", "25"),
        ("Interest (bps)", "250"),
        ("Discount (%)", "4000/41"),
    ],
)
def test_the_unit_of_a_header_counts_in_every_kind_of_table(file, header, cell):
    columns, row = ["state", "next", "Probability (%)", "Gain (CHF)", header], ["s", "s", "100", "3", cell]
    frame, expected = pandas.DataFrame([row], columns=columns), Model([("s", 0, "s", 1, 3)], "1.025")
    assert exact.load(file(frame.to_csv(index=False))) == expected == Model.from_dataframe(frame)
    assert exact.load(file(json.dumps(frame.to_dict("records")), "m.json")) == expected
    assert exact.load(file(workbook(Data=[columns, row]), "m.xlsx")) == expected


@pytest.mark.parametrize(
    "cell", [(0.025, "0.0%"), (2.5, '0.0" %"'), (2.5, "0.0\\%"), (250, '0 "bp"'), (25, "0‰"), (1.025, "0.0_%")]
)
def test_the_unit_of_a_format_counts_once(file, cell):
    for header in ["Interest", "Interest (%)"][: 1 if "_" in cell[1] else 2]:
        book = workbook(Data=[[*HEADER, header], ["s", "a", "s", 1, 3, cell]])
        assert exact.load(file(book, "m.xlsx")).interest == mpq(41, 40)


def test_units_count_in_a_policy_a_comparison_and_a_batch(file, tmp_path):
    policy = read_policy(file("state,action,Probability (%)\ns0,work,25\ns0,invest,75\n"), RUNNING)
    assert policy["s0"] == {"work": mpq(1, 4), "invest": mpq(3, 4)}
    answers = file("query,state,at (%),value\nwealth,s0,10,-10.5\n")
    assert main(["compare", "example:running", str(answers), "--atol", "0"]) == 0
    queries = file("model,query,state,Interest (%)\nexample:running,W1,s0,5\n")
    assert main(["batch", str(queries), "--out", str(tmp_path / "out")]) == 0
    assert pandas.read_csv(tmp_path / "out" / "results.csv")["lower"].tolist() == [-40]  # 2 a step, at 5%.


@pytest.mark.parametrize(
    ("header", "cells", "warning"),
    [
        ("interest", (2, 5), "Interest 5 is a factor, which means 400%. For 5 percent write 5%."),
        ("interest", (5, 5), "Interest 5 is a factor, which means 400%. For 5 percent write 5%."),
        ("discount", (95, 90), "Discount 95 is a factor above 1, which shrinks wealth. For 0.95 write 95%."),
        ("interest", (0.9, 2), None),
    ],
)
def test_a_rate_with_no_unit_gets_a_warning(file, header, cells, warning):
    frame = pandas.DataFrame([["s", "a", "s", 0.5, -1, cell] for cell in cells], columns=[*HEADER, header])
    path = file(frame.to_csv(index=False))
    assert exact.load(path).notes == Model.from_dataframe(frame).notes == (warning,) * bool(warning)
    assert warning not in exact.load(path, 2).notes


def test_a_header_with_a_currency_is_no_rate_and_gives_way_to_a_plain_one(file):
    model = exact.load(file(f"{TOP},Reward (EUR),Cost (CHF),Interest (€)\ns,a,s,1,3,4,5,6\n"))
    assert model == Model([("s", "a", "s", 1, 3)]) and "Ignored" in model.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{TOP},Interest factor (%)\ns,a,s,1,1,105\n", "line 1: .*could be the factor 1.05 or add 105%"),
        (f"{TOP} (€)\ns,a,s,1,$1\n", r"line 2: the reward is in \$, but its header says €"),
        (f"{TOP}\ns,a,s,1,1 EUR\ns,b,s,1,1 CHF\n", "line 3: the reward is in CHF, but an earlier one is in EUR"),
        (
            workbook(Data=[HEADER, ["s", "a", "s", 1, (1, '"$"0')], ["s", "b", "s", 1, (1, "0 [$€-407]")]]),
            r"cell E3 is in €, but one above it is in \$",
        ),
        *((f"{TOP}\ns,a,s,1,{cell}\n", "line 2: .* ambiguous") for cell in ("€1.200", "1.200 zł", "(R$1.200)")),
        (f"{TOP}\ns,a,s,1,€1.200\n".replace(",", "\t"), "line 2: .* ambiguous"),
        (f"{TOP}\ns,a,s,1,Rs.1.200\n", r"Write Rs\.1200 or Rs\.1\.2000"),
        *((f"{TOP}\ns,a,s,1,{cell}\n", "line 2: the reward is") for cell in ("5 MIO", "-5-", "(5)-", "5 EURO", "1kr2")),
        (
            workbook(Data=[["state", "next\nstate", "p", "r"], ["s", "a\nb", 1, 1], ["t", "s", 1, "x"]]),
            "line 3: the reward",
        ),
    ],
    ids=range(15),
)
def test_refusals_name_the_place(file, content, message):
    with pytest.raises(InputError, match=message):
        exact.load(file(content))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["CHF 1'200.50", "CHF-3", "4 CHF"], ["1200.5", -3, 4]),
        (["1 200,50 zł", "-3 zł"], ["1200.5", -3]),
        (["kr. 1.200,00", "3,50 kr", "2,25- kr"], [1200, "3.5", "-2.25"]),
        (["R$ 1.200,50", "-R$ 3", "(R$ 4)"], ["1200.5", -3, -4]),
        (["EUR 1.200", "EUR 0.5"], ["1.2", "0.5"]),
        (["₹1,23,456.50", "₹12,34,56,789", "₹1,200"], ["123456.5", 123456789, 1200]),
        (["300-", "1.200,50-"], [-300, "-1200.5"]),
    ],
)
def test_money_as_it_is_written_around_the_world(file, cells, expected):
    rows = "".join(f'{k},a,0,1,"{cell}"\n' for k, cell in enumerate(cells))
    assert gains(exact.load(file(f"{TOP}\n{rows}"))) == list(map(mpq, expected))


def test_a_probability_settles_money_in_a_plain_file(file):
    assert gains(exact.load(file(f"{TOP}\ns,a,s,0.5,€1.200\ns,a,s,0.5,€3\n"))) == [mpq(6, 5), 3]


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_line_breaks_in_the_header_of_a_text_file(file, end):
    header = '"Current\nstate";"Next\n\nstate";p;"Reward\n(EUR)"\n'
    text = f'A 5" title\n{header}s;s;0,5;1\n{header}s;s;0,5;x\n'.replace("\n", end)
    assert gains(exact.load(file(text.replace(";x", ";2")))) == [1, 2]
    with pytest.raises(InputError, match="line 13: the reward"):
        exact.load(file(text))


def test_strict_open_xml(file):
    book = workbook(Data=[HEADER, ["s", "a", "s", (1, "0%"), 1], [None, "b", "s", 1, 2], "A2:A3"])
    strict = edited(
        book, rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/", rb"purl.oclc.org/ooxml/\1/"
    )
    strict = edited(strict, b"<workbook ", b'<workbook conformance="strict" ')
    assert exact.load(file(strict, "m.xlsx")) == Model([("s", "a", "s", 1, 1), ("s", "b", "s", 1, 2)])
