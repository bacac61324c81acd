"""A table of transitions whose rewards stand in other tables."""

import pytest

import exact
from exact import InputError
from tests.formats.packing import workbook

MOVES = "state,action,next,p\ns,a,s,0.5\ns,a,t,0.5\ns,b,t,1\nt,a,s,1\n"


def load(file, moves=MOVES, **tables):
    return exact.load(file(moves), **{kind: file(text, f"{kind}.csv") for kind, text in tables.items()})


@pytest.mark.parametrize(
    ("tables", "expected", "note"),
    [
        ({"srew": "A title,\nstate,reward\ns,1\nt,2\n"}, [1, 1, 1, 2], ""),
        ({"trew": "from;action;to;Gain (€)\ns;a;s;1,5\ns;a;t;2\ns;b;t;3\nt;a;s;4\n"}, [1.5, 2, 3, 4], ""),
        ({"trew": "state,next,cost\ns,s,1\ns,t,2\nt,s,3\n"}, [-1, -2, -2, -3], "as costs"),
        ({"srew": "state,r\ns,10\nt,20\n", "trew": "state,action,r\ns,b,3\n"}, [10, 10, 13, 20], "state s, action a"),
        ({"srew": "state,r,remark\ns,1,x\nt,2,y\n"}, [1, 1, 1, 2], "Ignored these columns"),
    ],
)
def test_a_row_pays_every_outcome_that_it_describes(file, tables, expected, note):
    model = load(file, **tables)
    assert [gain for *_, gain in model.rows()] == expected
    assert [note in each for each in model.notes] == [True] * bool(note)


def test_both_tables_may_be_sheets_of_one_workbook_and_hold_several_models(file):
    moves = [["idoutcome", "state", "next", "p"], [1, "s", "s", 1], [2, "s", "s", 1]]
    path = file(workbook(Moves=moves, Pay=[["idoutcome", "state", "fee"], [1, "s", 5], [2, "s", 6]]), "m.xlsx")
    assert exact.load(path, trew=f"{path}#Pay", reward="fee", idoutcome=2) == exact.Model([("s", 0, "s", 1, 6)])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"trew": "state,action,r\ns,a,1\nt,b,2\n"},
            "trew.csv, line 3: the model has no outcome with state t, action b",
        ),
        ({"trew": "state,r\ns,1\ns,1\n"}, "trew.csv, line 3: state s already has a reward, on line 2"),
        ({"trew": "state,r\ns,\n"}, "trew.csv, line 2: the reward is empty"),
        ({"trew": "state,r\n"}, "trew.csv: the table has no rows"),
        ({"trew": "state,fee\ns,1\n"}, "trew.csv, line 1: the header lacks the column reward"),
        ({"srew": "state,r\ns,1\n", "trew": "state,cost\ns,1\n"}, "rewards, and the other costs"),
        ({"moves": "state,next,p,r\ns,s,1,1\n", "trew": "state,r\ns,1\n"}, "the column r gives the gains, and so does"),
    ],
)
def test_refusals_name_the_file_and_the_cause(file, tables, message):
    with pytest.raises(InputError, match=message):
        load(file, **tables)
