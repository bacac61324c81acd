import gzip
import json
import shutil

import pytest
from gmpy2 import mpq

import exact
from exact.batch import run_batch, task
from exact.cli import main
from exact.queries.question import Question
from tests.batch.tables import HEADER, assert_answers, results, write_model, write_sweep
from tests.crosscheck.samples import bet, uniform


@pytest.fixture
def batch(tmp_path):
    write_model(tmp_path / "m.csv")

    def run(table, **options):
        (tmp_path / "q.csv").write_text(table)
        return run_batch(tmp_path / "q.csv", tmp_path / "out", **options).rows

    return run


@pytest.fixture
def asked(monkeypatch):
    """The questions that were really computed."""
    questions, ask = [], task.ask
    monkeypatch.setattr(task, "ask", lambda question, budget: questions.append(question) or ask(question, budget))
    return questions


def test_a_sweep_over_rates_and_a_second_run_that_computes_nothing(tmp_path, capsys, asked):
    queries, truths = write_sweep(tmp_path)
    for reused in (False, True):
        assert main(["batch", str(queries), "--out", str(tmp_path / "out"), "--json"]) == 0
        assert {row["reused"] for row in json.loads(capsys.readouterr().out)["rows"]} == {reused}
        assert_answers(tmp_path / "out", truths)
        assert len(asked) == len(truths)
    assert json.loads((tmp_path / "out" / "batch.json").read_text()) == {"format": "exact-solvency-batch/1"}


def test_rows_that_one_certificate_answers_are_computed_once(batch, asked):
    rows = batch(HEADER + "example:running,L,s0\nexample:running,W1,s0\nexample:running,U,s0\n")
    assert [row.lower for row in rows] == [mpq(-40, 3), -2, mpq(20, 3)]
    assert len(asked) == 1


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("gone.csv,mean,s,,,2", "Cannot read"),
        ("q.csv,mean,s,,,2", "header"),
        (",mean,s,,,2", "the model is empty"),
        ("m.csv,median,s,0.1,,2", "the query is median"),
        ("m.csv,mean,t,,,2", "the model has no state t"),
        ("m.csv,mean,s,,,", "has no rate"),
        ("m.csv,mean,s,,,0.05", "would shrink wealth"),
        ("m.csv,var,s,1.5,,2", "the risk must lie"),
        ("m.csv,var,s,0.5,0,2", "the tolerance must be positive"),
        ("m.csv,var,s,0,5,0,1,2", "the row has 8 cells"),
        ("-,mean,s,,,2", "Cannot read"),
    ],
)
def test_a_bad_row_is_reported_in_its_place(batch, tmp_path, capsys, bad, message):
    first, second, third = batch(f"{HEADER}m.csv,mean,s,,,2\n{bad}\nm.csv,W1,s,,,2\n")
    assert (first.lower, second.status, third.lower) == (9, "error", -4)
    row = results(tmp_path / "out")[1]
    assert "q.csv, line 3: " in row["message"]
    assert message in row["message"]
    assert row["lower"] == row["certificate"] == ""
    assert main(["batch", str(tmp_path / "q.csv"), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err


def test_a_fault_in_the_search_spoils_no_other_row(batch, monkeypatch):
    monkeypatch.setattr("exact.queries.answering.search", lambda *_: 1 / 0)
    assert [row.status for row in batch(HEADER + "m.csv,var,s,0.1,,2\nm.csv,mean,s,,,2\n")] == ["failed", "proved"]


def test_only_what_changed_is_done_again(batch, tmp_path):
    write_model(tmp_path / "other.csv", low=3)
    batch(HEADER + "m.csv,mean,s,,,2\nother.csv,mean,s,,,2\nm.csv,var,s,0.1,0.1,2\nm.csv,W1,s,,,2\n")
    write_model(tmp_path / "other.csv", low=1)
    shutil.copy(tmp_path / "m.csv", tmp_path / "renamed.csv")
    rows = batch(
        HEADER + "m.csv,W1,s,,,3\nother.csv,mean,s,,,2\nrenamed.csv,mean,s,,,100%\n"
        "m.csv,var,s,0.1,0.001,2\nm.csv,var,s,10%,0.1,2\nm.csv,var,s,0.2,0.1,2\n"
    )
    assert [row.reused for row in rows] == [False, False, True, False, True, False]
    assert [row.lower for row in rows[:3]] == [-2, 6, 9]


@pytest.mark.parametrize("damage", ["cut", "forged", "swapped", "deleted"])
def test_a_stored_certificate_is_not_taken_on_trust(batch, tmp_path, damage):
    table = HEADER + "m.csv,mean,s,,,2\nm.csv,mean,s,,,3\n"
    path, other = (tmp_path / "out" / row.certificate for row in batch(table))
    forged = gzip.decompress(path.read_bytes()).replace(b'"mean":"9"', b'"mean":"8"')
    path.write_bytes({"cut": path.read_bytes()[:40], "forged": forged}.get(damage, other.read_bytes()))
    if damage == "deleted":
        path.unlink()
    assert [(row.lower, row.reused) for row in batch(table)] == [(9, False), (mpq(27, 4), True)]


def test_a_row_that_ran_out_of_time_is_true_and_is_taken_up_again(batch, tmp_path):
    table = HEADER + "m.csv,var,s,0.1,,2\nm.csv,mean,s,,,2\n"
    wide, pending = batch(table, row_time_limit="1e-9")
    assert (wide.status, pending.status) == ("wide", "pending")
    assert wide.lower <= mpq("8.2") <= wide.upper
    assert main(["batch", str(tmp_path / "q.csv"), "--out", str(tmp_path / "out"), "--time-limit", "1e-9"]) == 3
    assert [row["status"] for row in results(tmp_path / "out")] == ["wide", "pending"]
    batch(table)
    assert_answers(tmp_path / "out", [mpq("8.2"), 9])


def test_policies_horizons_and_default_rates(batch, tmp_path):
    (tmp_path / "invest.csv").write_text("state,action\ns0,invest\n")
    rows = batch(
        "model,query,at,discount,policy,horizon,discount_first\n"
        "example:running,mean,,0.5,invest.csv\nexample:running,mean,,0.5\n"
        "m.csv,var,0.3,0.5,,2,no\nm.csv,var,0.3,0.5,,2,yes\nm.csv,mean\n",
        discount="0.9",
    )
    assert [row.lower for row in rows] == [mpq(-28, 3), 4, 6.5, 3.25, 45]


def test_the_users_text_stays_text_and_the_results_are_a_table_of_queries(batch, tmp_path):
    write_model(tmp_path / "m.csv", state="=1+1")
    batch('model,query,state,interest,status,@label\nm.csv,mean,=1+1,2,draft,"+a, b"\n')
    [row] = results(tmp_path / "out")
    assert (row["state"], row["'@label"], row["given_status"], row["lower"]) == ("'=1+1", "'+a, b", "draft", "9")
    [again] = batch((tmp_path / "out" / "results.csv").read_text())
    assert again.reused
    assert results(tmp_path / "out") == [row]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("results.csv", "mine", "no batch wrote"),
        ("batch.json", '{"format": "exact-solvency-batch/2"}', "knows only exact-solvency-batch/1"),
        ("batch.json", "[", "not written by a batch"),
    ],
)
def test_a_folder_with_other_contents_is_left_alone(batch, tmp_path, name, content, message):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text(content)
    with pytest.raises(exact.InputError, match=message):
        batch(HEADER + "m.csv,mean,s,,,2\n")
    assert [(path.name, path.read_text()) for path in (tmp_path / "out").iterdir()] == [(name, content)]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"jobs": 2, "scheduler": "x"}, "not both"), ({"jobs": 0}, "positive"), ({"scheduler": ""}, "its address")],
)
def test_bad_options(batch, options, message):
    with pytest.raises(exact.InputError, match=message):
        batch(HEADER + "m.csv,mean,s,,,2\n", **options)


def reply(certificate, **changes):
    data = certificate.data | {"claim": certificate.data["claim"] | changes}
    return gzip.compress(json.dumps({"certificate": data}).encode())


@pytest.mark.parametrize(
    ("lie", "message"),
    [
        (lambda: reply(exact.var(bet(), "s", "0.1").certificate, lower="2", upper="2"), "is needed"),
        (lambda: reply(exact.var(bet(), "s", "0.2").certificate), "another question"),
        (lambda: reply(exact.var(bet(), "s", "0.1", policy={"s": "bet"}).certificate), "another question"),
        (lambda: reply(exact.var(bet(), "s", "0.1", discount_first=True).certificate), "another question"),
        (lambda: reply(exact.var(uniform(), "s", "0.1").certificate), "another model"),
        (lambda: reply(exact.var(bet().with_interest(3), "s", "0.1").certificate), "another model"),
        (lambda: gzip.compress(b'{"status": "proved", "message": ""}'), "cannot be read"),
        (lambda: b"junk", "cannot be read"),
    ],
)
def test_a_workers_wrong_reply_is_rejected(lie, message):
    asked = task.Task.of(Question.of(bet(), "var", "s", mpq(1, 10)))
    assert asked.receive(task.answer(asked.request(None, 2**30))).claim["lower"] == "1"
    with pytest.raises(task.NoAnswer, match=message) as refusal:
        asked.receive(lie())
    assert refusal.value.status == "rejected"
