import gzip
import io

import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model
from tests.models import SHARED, STARTS, needs_shared

HEADER = "idstatefrom,idaction,idstateto,probability,reward\n"
BODY = "café,work,café,1,2.5\ncafé,invest,s1,0.3,-10\ncafé,invest,café,0.7,-10\ns1,profit,café,1,60\n"
CLEAN = HEADER + BODY
ROWS = [line.split(",") for line in CLEAN.splitlines()]
MODEL = Model(
    [
        ("café", "work", "café", 1, mpq(5, 2)),
        ("café", "invest", "s1", mpq(3, 10), -10),
        ("café", "invest", "café", mpq(7, 10), -10),
        ("s1", "profit", "café", 1, 60),
    ]
)


def joined(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted": joined([[f'"{cell}"' for cell in row] for row in ROWS], ", "),
    "quoted decimal commas": joined([[f'"{cell.replace(".", ",")}"' for cell in row] for row in ROWS]),
    "padded": joined([[f" {cell}\xa0" for cell in row] for row in ROWS]),
    "blank rows": "\n" + CLEAN.replace("\n", "\n,,,,\n  \n"),
    "comments": '# state, action, to, prob, gain\n// a "quote\n' + HEADER + '# it, "is\n' + BODY + "# the end",
    "a row commented out": CLEAN + "#s1,sell,café,1,9\n# s2,sell,s2,1,9\n",
    "numpy's header": "# " + CLEAN,
    "title": "From state to state, 2024,,,\n\n" + CLEAN,
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "joined files": HEADER + BODY.replace("s1,profit", HEADER + "s1,profit"),
    "pandas": joined([[str(n - 1) if n else "", *row] for n, row in enumerate(ROWS)]),
    "pandas twice": joined([[str(n - 1) if n else "Unnamed: 0", *row] for n, row in enumerate(ROWS)]),
    "write.csv": joined([[f'"{n or ""}"', *row] for n, row in enumerate(ROWS)]),
    "write.table": joined([[f'"{n}"', *row] if n else row for n, row in enumerate(ROWS)], " "),
    "reversed": joined([row[::-1] for row in ROWS]),
    "synonyms": "State,ACTION,Next State,Prob,gain\n" + BODY,
    "from and to": "from,action,to,p,r\n" + BODY,
    "primes": "s,a,s',p,r\n" + BODY,
    "numbers": CLEAN.replace("0.7", "70%").replace("0.3", "3E-01").replace("-10", "−10").replace("2.5", "+5/2"),
    "one idoutcome": joined([[*row, "7" if n else "idoutcome"] for n, row in enumerate(ROWS)]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["model.csv", "model.txt"])
def test_every_form_gives_the_same_model(file, form, name):
    assert exact.load(file(FORMS[form], name), strict=True) == MODEL


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    assert exact.load("-") == MODEL


def test_a_guessed_code_page_is_noted_and_can_be_named(file):
    assert "Windows-1252" in exact.load(file(FORMS["cp1252"])).notes[0]
    path = file(CLEAN.replace("café", "дом").encode("cp1251"))
    assert exact.load(path, encoding="cp1251").states == ("дом", "s1")
    with pytest.raises(InputError, match="cannot read it as klingon"):
        exact.load(path, encoding="klingon")


def test_a_state_may_start_like_a_comment(file):
    assert exact.load(file(CLEAN.replace("s1", "#1"))).actions["#1"].keys() == {"profit"}


@pytest.mark.parametrize(("column", "costs"), [("cost", False), ("cost", True), ("reward", True)])
def test_costs_are_negated_once_and_it_is_said(file, column, costs):
    model = exact.load(file(f"from,to,prob,{column}\na,a,1,3\n"), costs=costs)
    assert list(model.rows()) == [("a", "0", "a", 1, -3)]
    assert "costs" in model.notes[0]


def test_one_of_several_reward_columns_must_be_picked(file):
    path = file("from,to,prob,reward,cost,time\na,a,1,1,2,3\n")
    with pytest.raises(InputError, match="line 1: the model has several rewards: reward, cost"):
        exact.load(path)
    assert [next(exact.load(path, reward=name).rows())[4] for name in ("reward", "Cost", "time")] == [1, -2, 3]


def test_one_of_several_models_must_be_picked(file):
    path = file("from,action,to,idoutcome,prob,gain\na,x,a,0,1,5\na,x,a,1,1,6\n")
    with pytest.raises(InputError, match=r"holds 2 models: 0, 1\. Pick one with --idoutcome"):
        exact.load(path)
    with pytest.raises(InputError, match="no row has idoutcome 2"):
        exact.load(path, idoutcome=2)
    assert [next(exact.load(path, idoutcome=k).rows())[4] for k in (0, "1")] == [5, 6]


@pytest.mark.parametrize("cell", ["", "NA", "nan", "inf", "-Infinity", "#DIV/0!", "1/0", '"1,234"', "10-Jan"])
def test_a_cell_that_is_no_number_is_refused_with_its_line(file, cell):
    with pytest.raises(InputError, match=r"model\.csv, line 5: the reward"):
        exact.load(file(CLEAN.replace("60", cell)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.7", "0.6"), "lines 3-4: the probabilities of state café, action invest sum to 0.9, not 1"),
        (CLEAN.replace("0.7", "70").replace("0.3", "30"), "write them with %"),
        (CLEAN.replace("idaction", "acton"), "read as a Markov chain"),
        (CLEAN.replace("reward", "profit"), "line 1: the header lacks the column reward .* --reward NAME"),
        (CLEAN.replace("work", ""), "line 2: the action is empty"),
        (CLEAN.replace("2.5", "2,5"), "line 2: the row has 6 cells"),
        (HEADER + "1,a,1.0,1,0\n", "line 2: state 1.0 has no action, and differs from 1 only"),
        (HEADER, "the model has no outcomes"),
        (CLEAN.encode() + b"\xe9,a,s1,1,0\n", "line 6: this is not UTF-8 text"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut short"),
        (b"PK\x03\x04", "save the sheet as CSV"),
    ],
)
def test_messages_name_the_cause(file, content, message):
    with pytest.raises(InputError, match=f"model.csv.*{message}"):
        exact.load(file(content))


@needs_shared
def test_the_public_tables():
    sizes = [(10, 45), (11, 111), (20, 78), (39, 446), (21, 3476), (51, 5583), (101, 23203)]
    models = [exact.load(SHARED / "domains" / f"{name}.csv") for name in STARTS]
    assert [(len(model.states), model.size) for model in models] == sizes
    assert exact.load(SHARED / "csv" / "craam_riverswim.csv").states[0] == "0"
    assert exact.load(SHARED / "own" / "running_example.csv", 2) == exact.load("example:running")
    assert exact.load(SHARED / "own" / "market.csv", "5%") == exact.load("example:market")
    many = SHARED / "csv" / "many_models_riverswim.csv"
    with pytest.raises(InputError, match="idoutcome"):
        exact.load(many)
    assert exact.load(many, idoutcome=0) != exact.load(many, idoutcome=99)
