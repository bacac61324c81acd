"""The work behind one certificate, how it travels to a worker, and how an answer is judged when it comes back."""

from __future__ import annotations

import dataclasses
import gzip
import hashlib
import json
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from proofs_check import Rejected, limits
from proofs_check.sizes import DEFAULTS, limit

from ..budget import Budget, OutOfBudget
from ..certificate import Certificate, Json, model_from_json, model_json
from ..errors import InputError
from ..model.memory import Remembering
from ..queries.answering import admit, ask
from ..queries.question import Question
from ..queries.sharing import ask_together
from .outcomes import ERROR, FAILED, PENDING, REJECTED

PROTOCOL = 5  # Of requests and replies, which cross from one installation to another.

T = TypeVar("T")


class NoAnswer(Exception):
    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status = status


class Task(NamedTuple):
    """A question, with the `key` of its certificate. Rows with one key share that: all means of a model do."""

    question: Question
    key: str

    @classmethod
    def of(cls, question: Question) -> Task:
        claim, tol = question.claim() | question.setting(), question.tol
        identity: list[object] = [question.model.sha256, claim, None if tol is None else str(tol)]
        identity += (
            [question.roots] if question.derivation or question.must_end else []
        )  # Its table has the rows of those states alone.
        digest = hashlib.sha256(json.dumps(identity, sort_keys=True, separators=(",", ":")).encode())
        return cls(question, f"{claim['kind']}-{digest.hexdigest()[:20]}")

    def solve(self, budget: Budget) -> Certificate:
        return _attempt(lambda: ask(self.question, budget).certificate)

    def request(self, seconds: float | None, memory: int) -> bytes:
        """All that a worker needs, so that it reads no file. The question goes as the arguments of `Question.of`."""
        question = self.question
        asked = {each.name: getattr(question, each.name) for each in dataclasses.fields(question)}
        asked = {name: entry for name, entry in asked.items() if name not in ("model", "chain", "start")}
        asked |= {"state": question.start.chances} if question.start else {}
        fields = {
            "protocol": PROTOCOL,
            "model": model_json(question.model) | {"notes": question.model.notes + question.notes},
            "question": asked | question.chain.fields(),
            "seconds": seconds,
            "memory": memory,
            "limits": {name: limit(name) for name in DEFAULTS},
        }
        return _pack(fields)

    def receive(self, reply: bytes) -> Certificate:
        """Nothing that a worker says is believed, other than that it has no answer."""
        try:
            fields = json.loads(gzip.decompress(reply))
            if "certificate" not in fields and fields["status"] in (ERROR, FAILED, PENDING):
                raise NoAnswer(fields["status"], str(fields["message"]))
            data = dict(fields["certificate"])
        except (OSError, EOFError, zlib.error, ValueError, TypeError, KeyError, RecursionError):
            raise NoAnswer(REJECTED, "The worker's reply cannot be read.") from None
        try:
            return admit(self.question, Certificate(data)).certificate
        except Rejected as error:
            raise NoAnswer(REJECTED, f"The worker's certificate was rejected: {error}.") from None


def solve_together(tasks: list[Task], budget: Budget) -> Iterator[Certificate]:
    """The certificates of tasks of one group, in their order. There may be none."""
    answers = ask_together([task.question for task in tasks], budget)
    while found := _attempt(lambda: next(answers, None)):
        yield found.certificate


def answer(request: bytes) -> bytes:
    """What a worker does with a request."""
    fields = json.loads(gzip.decompress(request))
    try:
        if fields["protocol"] != PROTOCOL:
            raise NoAnswer(FAILED, "The worker has another version of exact-solvency. Install the same one everywhere.")
        with limits(**fields["limits"]):
            return _pack({"certificate": _attempt(lambda: _solve(fields)).data})
    except NoAnswer as error:
        return _pack({"status": error.status, "message": str(error)})


def _solve(fields: Json) -> Certificate:
    budget, table = Budget(fields["seconds"], memory=fields["memory"]), fields["model"]
    model = model_from_json(table, table["notes"])
    asked = fields["question"]
    for sort in {"schedule", "controller"} & asked.keys():
        asked["policy"] = Remembering(sort, asked.pop(sort))
    return ask(Question.of(model, **asked), budget).certificate


def _attempt(solve: Callable[[], T]) -> T:
    try:
        return solve()
    except InputError as error:
        raise NoAnswer(ERROR, str(error)) from None
    except OutOfBudget as error:
        raise NoAnswer(PENDING, str(error)) from None
    except MemoryError:
        raise NoAnswer(FAILED, "The machine ran out of memory. Give each row less.") from None
    except Exception as error:  # Even a fault of ours must spoil no other row.
        raise NoAnswer(FAILED, f"The search failed with {type(error).__name__}: {error}") from None


def _pack(fields: Json) -> bytes:
    return gzip.compress(json.dumps(fields, separators=(",", ":"), default=str).encode(), compresslevel=1, mtime=0)
