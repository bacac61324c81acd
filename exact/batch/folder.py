"""The folder that a batch writes, as docs/batch.md specifies it.

The certificates are its only memory. A row is finished exactly when a file with its key holds a certificate that the
checker accepts and that answers it, so there is no journal that could disagree.
"""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from proofs_check import Rejected

from ..certificate import Certificate
from ..errors import InputError, option, show
from ..files import PathLike, check_writable, write_file
from ..formats.headers import header_key
from ..formats.table import write_table
from ..kinds.solved import Mean
from ..numbers import as_decimals
from ..queries.answering import Answer, admit, restate_mean
from .layout import ADDED, DECIMALS, FORMAT, INITIAL, check_format
from .outcomes import BatchRow
from .task import Task


class Folder:
    def __init__(self, path: PathLike, queries: Path | None) -> None:
        if not os.fspath(path):
            raise InputError(f"The output folder has no name. Give one, as in {option('out', 'results')}.")
        self.path, self.results = Path(path), Path(path, "results.csv")
        name, marker = show(os.fspath(path)), self.path / "batch.json"
        if os.path.exists(self.results):
            check_writable(self.results, queries=queries)
        if os.path.exists(marker):
            check_format(marker)
        elif os.path.exists(self.results):
            raise InputError(f"{name} holds a results.csv that no batch wrote. Move it, or name another folder.")
        try:
            (self.path / "certificates").mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot make the folder {name}: {getattr(error, 'strerror', error)}.") from None
        check_writable(self.results)
        if not os.path.exists(marker):
            write_file(marker, json.dumps({"format": FORMAT}) + "\n")

    @staticmethod
    def place(task: Task) -> str:
        return f"certificates/{task.key}.json.gz"

    def recall(self, task: Task) -> Answer | None:
        """An earlier run's answer, checked again. Raises `Rejected` if it is damaged or about something else."""
        path, question = self.path / self.place(task), task.question
        if path.exists():
            return admit(question, Certificate.load(path))
        if (
            isinstance(question.traits, Mean)
            and not (question.horizon or question.derivation)
            and (question.discount_first or question.tol)
        ):
            with suppress(Rejected):  # The first release kept only the exact means, with the first reward undiscounted.
                if known := self.recall(Task.of(replace(question, discount_first=False, tol=None))):
                    answer = restate_mean(question, known)
                    self.store(task, answer.certificate)
                    return answer
        return None

    def store(self, task: Task, certificate: Certificate) -> None:
        certificate.save(self.path / self.place(task))

    def write(
        self,
        header: Sequence[str],
        cells: Sequence[Sequence[str]],
        rows: Sequence[BatchRow],
        initial: Mapping[int, str],
    ) -> None:
        """The user's columns and ours. Ours replace those of an earlier results.csv, but no column of the user's.

        `initial` has, by position, the state of each row that names none.
        """
        keys = list(map(header_key, header))
        clashing = [i for i, key in enumerate(keys) if key in map(header_key, (*ADDED, *DECIMALS, INITIAL))]
        kept = [i for i in range(len(header)) if not set(ADDED) <= set(keys) or i not in clashing]
        titles = [f"given_{header[i]}" if i in clashing else header[i] for i in kept]
        lines = (
            [
                *(given[i] for i in kept),
                *(getattr(row, name) for name in ADDED),
                *_decimals(row),
                *[initial.get(k)] * bool(initial),
            ]
            for k, (given, row) in enumerate(zip(cells, rows, strict=True))
        )
        write_table(self.results, [*titles, *ADDED, *DECIMALS, *[INITIAL] * bool(initial)], lines)


def _decimals(row: BatchRow) -> tuple[str, str]:
    return ("", "") if row.lower is None else as_decimals(row.lower, row.upper)
