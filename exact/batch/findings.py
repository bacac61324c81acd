"""What a batch's folder has proved, in the order of its table.

results.csv may have been edited, so it gives only the order, the names and which number of a table was asked for. All
else is read from the certificates, which are checked again.
"""

import os
import re
from collections.abc import Callable, Hashable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from proofs_check import Rejected

from ..certificate import Accepted, Certificate, accepted
from ..certificate.claims import BoundsTable, Enclosed, MeanTable
from ..display import listing
from ..errors import DRAWN, InputError, placed, show
from ..files import PathLike
from ..formats.cells import blank
from ..formats.headers import Column
from ..formats.source import read_source
from ..formats.table import Record
from ..model import find_name
from ..numbers import INFINITY
from ..queries.rows import kind_named, unpadded
from .claimed import Claimed, read_claimed
from .layout import INITIAL, WholeTable, check_format
from .outcomes import PROVED, WIDE
from .table import COLUMNS


class Finding(NamedTuple):
    """An answered row, and the accepted `claim` that answers it.

    `name`, `method`, the files `model`, `policy` and `start`, and `at`, the level as it was written, are the user's
    words. So is the number that they have `claimed`.
    """

    name: str
    model: str
    policy: str
    start: str
    method: str
    claimed: Claimed | None
    at: str
    is_wide: bool
    claim: Enclosed
    certificate: Certificate

    @property
    def read(self) -> Accepted:
        return accepted(self.certificate)

    @property
    def about(self) -> Hashable:
        """What the checker accepted it to be about, apart from its policy, its query and its level."""
        read, start = self.read, frozenset((self.read.start or {}).items())
        return read.model_hash, read.stopping, read.is_worst, start, self.claim.state, self.claim.discount_first


def read_findings(folder: PathLike) -> tuple[list[Finding], list[str]]:
    """The findings, and a note on each row that has none."""
    root, name = Path(folder), show(os.fspath(folder))
    if not (root / "batch.json").exists() or not (root / "results.csv").exists():
        raise InputError(f"{name} is no folder that a batch wrote: it lacks batch.json or results.csv.")
    check_format(root / "batch.json")

    @cache
    def load(place: str) -> Certificate:
        if not re.fullmatch(r"certificates/[\w-]+\.json\.gz", place):
            raise InputError(f"{show(place[:80])} is no certificate of this folder.")
        try:
            return Certificate.load(root / place)
        except Rejected as error:
            raise type(error)(f"{show(os.fspath(root / place))}: {error}") from None

    columns = [*COLUMNS, *map(Column, ("lower", "certificate", "status")), Column(INITIAL, required=False)]
    table, answered, notes = WholeTable(read_source(root / "results.csv"), columns), [], []
    for record in table:
        if record["status"] in (PROVED, WIDE):
            with placed(table.source.name, record.line):
                answered.append(_Row.of(record, load))
        else:
            notes.append(
                f"Line {record.line} of {table.source.name} is left out: its status is {show(record['status'])}."
            )
    if not answered:
        raise InputError(f"No row of the batch in {name} has an answer.")
    notes += [note for row in answered for note in read_claimed(row.record)[1]]
    starts = _possible_starts(answered)
    notes += [
        f"This folder does not say in which state {show(model)} starts. The numbers of {listing(states)} fit its rows,"
        f" and {show(states[0])} is shown. Run the batch again to record it."
        for model, states in starts.items()
        if len(states) > 1
    ]
    return [row.finding(row.state or starts[row.record["model"]][0]) for row in answered], notes


class _Row(NamedTuple):
    """`state` is empty if neither the row nor its certificate names it."""

    record: Record
    query: str
    state: str
    certificate: Certificate

    @classmethod
    def of(cls, record: Record, load: Callable[[str], Certificate]) -> "_Row":
        certificate, query = load(record["certificate"]), kind_named(record["query"])
        read = accepted(certificate)
        if isinstance(table := read.claim, BoundsTable | MeanTable):
            state = (
                DRAWN if read.start else find_name(unpadded(record["state"] or record[INITIAL], table.rows), table.rows)
            )
            if state and state not in table.rows:
                raise InputError(f"its certificate has no state {show(state)}. Run the batch again.")
            is_about = query in table.KINDS
        else:
            state, is_about = (one.state, one.kind == query) if (one := read.member(None)) else ("", False)
        if not is_about:
            raise InputError(f"the query is {query}, but its certificate has a {read.kind} claim. Run the batch again.")
        return cls(record, query, state, certificate)

    def states_that_fit(self) -> list[str]:
        read = accepted(self.certificate)
        if not isinstance(read.claim, BoundsTable | MeanTable):
            return [self.state]
        lower = -INFINITY if self.record["lower"] == "-inf" else self.record.number("lower")
        return [state for state in read.claim.rows if read.number(self.query, state).lower == lower]

    def finding(self, state: str) -> Finding:
        record, read = self.record, accepted(self.certificate)
        columns = "name", "policy", "start_file", "method"
        name, policy, start, method = ("" if blank(record[column]) else record[column] for column in columns)
        policy, start = (policy or "given") * bool(read.sort), (start or "random") * bool(read.start)
        said = name, record["model"], policy, start, method, read_claimed(record)[0], record["at"]
        return Finding(*said, record["status"] == WIDE, read.number(self.query, state), self.certificate)


def _possible_starts(rows: list[_Row]) -> dict[str, list[str]]:
    """For a folder that did not record initial states: by model, those that fit all of its rows that name none."""
    unknown, starts = {row.record["model"] for row in rows if not row.state}, dict[str, list[str]]()
    for row in rows:
        if (model := row.record["model"]) in unknown and not row.record["state"]:
            fitting = dict.fromkeys(row.states_that_fit())
            starts[model] = [state for state in starts.get(model, fitting) if state in fitting]
            if not starts[model]:
                raise row.record.error(f"no state has the numbers of the rows of {show(model)}. Run the batch again.")
    return starts
