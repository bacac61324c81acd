import json

import pytest
from gmpy2 import mpq

import exact
from tests.models import running

LOOP = '[["s", "a", "s", 1, 0]]'


def test_numbers_never_pass_through_a_float(file):
    text = '{"discount": 0.9, "initial": 1, "outcomes": [[1, 2, 1, 1.0, 0.1000000000000000000001e400]]}'
    model = exact.load(file(text, "m.json"))
    assert (model.interest, model.initial) == (mpq(10, 9), "1")
    assert list(model.rows()) == [("1", "2", "1", 1, mpq(10**21 + 1) * 10**378)]


def test_an_integer_of_ten_thousand_digits(file):
    model = exact.load(file(f'[\n["s", "a", "s", 1, 1{"0" * 10_000}]\n]', "m.json"))
    assert next(model.rows())[4] == 10**10_000


def test_an_argument_overrides_the_rate_of_the_file(file):
    path = file(f'{{"interest": "5%", "outcomes": {LOOP}}}'.encode("utf-16"), "model")
    assert (exact.load(path).interest, exact.load(path, discount="1/2").interest) == (mpq(21, 20), 2)


def test_records_as_pandas_writes_them(file):
    records = [{"state": "s", "action": "a", "next_state": "s", "prob": 1, "cost": 2.5}]
    assert list(exact.load(file(json.dumps(records), "m.json")).rows()) == [("s", "a", "s", 1, mpq(-5, 2))]


def test_a_certificate_yields_its_model(tmp_path):
    exact.bounds(running()).certificate.save(tmp_path / "c.json.gz")
    assert exact.load(tmp_path / "c.json.gz") == running()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f'{{"interest": 2,\n"interest": 3, "outcomes": {LOOP}}}', "line 2: the key interest is given twice"),
        (f'{{"outcomes": {LOOP},\n\n"intrest": 2}}', "line 3: the field intrest is none of"),
        (f'{{"interest": 2, "discount": 0.5, "outcomes": {LOOP}}}', "not both"),
        (f'{{"interest": 0.05, "outcomes": {LOOP}}}', "line 1: .*5%"),
        (f'{{"initial": "t", "outcomes": {LOOP}}}', "initial state is wrong.* no state t"),
        (f'{{"format": "exact-solvency-model/4", "outcomes": {LOOP}}}', "reads only exact-solvency-model/1"),
        ('{"outcomes": [\n["s", "a", "s", 1, 0],\n["s", "b", "s", 1, NaN]]}', "line 3: the gain is nan"),
        ('{"outcomes": [["s", "a", "s", 1, 0], ["s", "b", "s", true, 0]]}', "row 2: the probability must be a number"),
        ('{"outcomes": [\n["s", "a", "s", 1]]}', "line 2: an outcome has five entries"),
        ('{"outcomes": [[null, "a", "s", 1, 0]]}', "the state must be named"),
        ('{"outcomes": [\n["s", "a", "s", 1, 0],\n]}', "line [23]: this is not JSON"),
        ('{"interest": 2}', '"outcomes" must be there'),
        ("7", "a model is a JSON object"),
    ],
)
def test_messages_name_the_cause(file, text, message):
    with pytest.raises(exact.InputError, match=f"m.json.*{message}"):
        exact.load(file(text, "m.json"))
