"""The course of a batch: read the rows, recall what is finished, answer the rest, and keep results.csv current."""

from __future__ import annotations

import math
import time
from collections import defaultdict, deque
from collections.abc import Collection, Hashable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from proofs_check import Rejected

from ..budget import Allowance, Budget, OutOfBudget
from ..certificate import Certificate
from ..display import unchecked
from ..errors import InputError, as_cause, show
from ..files import PathLike
from ..numbers import Number, positive
from ..progress import watched
from ..queries.answering import Answer, admit, part_for, with_tolerance
from ..queries.question import Question
from ..queries.sharing import group_of
from .folder import Folder
from .outcomes import ERROR, FAILED, PENDING, PROVED, WIDE, Batch, BatchRow
from .table import QueryTable
from .task import NoAnswer, Task, solve_together

if TYPE_CHECKING:
    from .cluster import Cluster
    from .local import LocalWorkers

GRACE_SECONDS = 30  # After the time limit, workers have this long to hand in their best enclosures.
NOT_DONE = "Not done yet. Run the batch again."


@watched
def run_batch(
    queries: PathLike | Any,
    out: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    policy: PathLike | None = None,
    start: PathLike | None = None,
    worst: bool = False,
    time_limit: Number | Budget | None = None,
    row_time_limit: Number | None = None,
    **load_options: Any,
) -> Batch:
    """Answer a table of queries over many models and rates. A fault in one row spoils no other.

    Parameters
    ----------
    queries : path or DataFrame
        A table with the columns model and query, and optionally state or start_file, at, tol, interest or discount,
        policy, horizon, discount_first, floor, debt_interest, name, method and claimed.
    out : path
        The folder for results.csv and the certificates. Rows that it already answers are checked, not computed again.
    jobs : int, optional
        That many worker processes. By default the work is done in this one.
    scheduler : str, optional
        Instead, the address of a Dask cluster.
    policy : path, optional
        A policy file for the rows that name none.
    start : path, optional
        The file of a random start, for the rows that name no state.
    worst : bool
        Answer for the worst strategy, unless a row's column worst says no.
    time_limit : number or Budget, optional
        Seconds. Then the rows in progress stop with their best enclosures, and no others start.
    row_time_limit : number, optional
        Seconds for each row.
    **load_options
        Those of `exact.load`. A row's own rate overrides one given here.

    Returns
    -------
    Batch
    """
    if jobs is not None and scheduler is not None:
        raise InputError("Give a number of jobs or a scheduler, not both: a cluster brings its own workers.")
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"The number of jobs must be a positive integer, not {show(jobs)}.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError("The scheduler is named by its address, such as tcp://127.0.0.1:8786.")
    seconds = math.inf if row_time_limit is None else float(min(positive(row_time_limit, "A row's time limit"), 10**12))
    budget = Budget.of(time_limit)
    run = _Run(QueryTable(queries, policy, load_options, start, worst), out, budget, seconds)
    try:
        if run.todo and scheduler is not None:
            from .cluster import Cluster

            run.farm_out(Cluster(scheduler))
        elif run.todo and jobs is not None:
            from .local import LocalWorkers

            run.farm_out(LocalWorkers(jobs))
        else:
            run.work_here()
    finally:
        run.save()
    return Batch(tuple(run.rows), run.folder.results, tuple(dict.fromkeys(run.notes)))


class _Run:
    def __init__(self, table: QueryTable, out: PathLike, budget: Budget, row_seconds: float) -> None:
        self.table, self.budget, self.row_seconds = table, budget, row_seconds
        self.records = list(table)
        if not self.records:
            raise table.source.error(None, "the table has no rows.")
        self.folder, self.notes = Folder(out, table.source.path), list[str]()
        self.rows = [BatchRow(record.line, PENDING, message=NOT_DONE) for record in self.records]
        self.askers: dict[str, list[tuple[int, Question]]] = {}  # The rows that wait for each key.
        self.initial: dict[int, str] = {}  # The state of each row that names none.
        self.widths: dict[str, mpq] = {}  # Of the stored certificates.
        self.todo = deque(task for task in self.plan() if not self.recall(task))
        self.notes[:0] = table.remarks  # They are complete only now that every row has been read.
        self.unsaved, self.next_save = True, 0.0
        self.save()

    def plan(self) -> list[Task]:
        tasks = []
        for index, record in enumerate(self.records):
            self.prepare(f"reading line {record.line}")
            try:
                task = Task.of(question := self.table.question(record).exact_if_short())
            except InputError as error:
                self.rows[index] = BatchRow(record.line, ERROR, message=str(error))
                continue
            self.notes += [f"{show(record['model'])}: {note}" for note in _repairs(question)]
            self.initial |= {} if record["state"] or question.start else {index: question.state}
            tasks += [] if task.key in self.askers else [task]
            self.askers.setdefault(task.key, []).append((index, question))
        return tasks

    def recall(self, task: Task) -> bool:
        self.prepare(f"looking for an earlier answer to line {self.line(task)}")
        try:
            answer = self.folder.recall(task)
        except Rejected as error:
            self.notes.append(
                f"Line {self.line(task)} is done again, because {self.folder.place(task)} fails: {error}."
            )
            return False
        return answer is not None and self.enter(task, answer, reused=True)

    def prepare(self, step: str) -> None:
        """Until all is recalled, an interruption leaves results.csv as it was. It may know more than this run does."""
        if self.budget.stopped:
            raise OutOfBudget("Interrupted before any row was computed.")
        self.budget.progress(step)

    def work_here(self) -> None:
        if self.seconds() is None:  # Under a time limit, one hard row would use up the time of its whole group.
            self.share()
        while self.todo and not self.budget.spent():
            task = self.todo.popleft()
            self.save_soon()
            budget = Allowance(self.budget, self.seconds(), f"{self.done()}, line {self.line(task)}: ")
            try:
                self.accept(task, task.solve(budget))
            except NoAnswer as error:
                self.give_up(task, error)

    def share(self) -> None:
        """Search once for each group. A row that this leaves unfinished, for whatever reason, is then done alone."""
        groups: defaultdict[Hashable, list[Task]] = defaultdict(list)
        for task in self.todo:
            groups[group_of(task.question)].append(task)
        done = set()
        for tasks in (tasks for key, tasks in groups.items() if key is not None and len(tasks) > 1):
            if self.budget.spent():
                break
            budget = Allowance(self.budget, None, f"{self.done()}, {len(tasks)} from line {self.line(tasks[0])} on: ")
            with suppress(NoAnswer):
                for task, certificate in zip(tasks, solve_together(tasks, budget), strict=False):
                    done |= {task.key} if self.accept(task, certificate) else set()
                    self.save_soon()
        self.todo = deque(task for task in self.todo if task.key not in done)

    def farm_out(self, workers: LocalWorkers | Cluster) -> None:
        """Send a task when a worker is free for it, so that its time limit is current and few are in flight."""
        running: dict[Future[bytes], Task] = {}
        with closing(workers):
            while not self.budget.stopped and not self.budget.spent(-GRACE_SECONDS):
                try:
                    slots = workers.slots()
                    while self.todo and _has_room(running, slots) and not self.budget.spent():
                        task = self.todo.popleft()
                        running[workers.submit(task.request(self.seconds(), self.budget.memory))] = task
                except (OSError, RuntimeError, CancelledError) as error:
                    self.notes.append(f"Stopped early, having lost the workers: {error}.")
                    break
                if not running or (not slots and self.budget.spent()):
                    break
                if slots:
                    self.budget.progress(f"{self.done()}, {len(running)} running")
                else:
                    self.budget.alert("The cluster has no worker. Waiting for one to start.")
                for future in list(wait(running, 0.2, FIRST_COMPLETED).done)[:1]:
                    self.collect(running.pop(future), future)
                self.save_soon()
            for future in [future for future in running if future.done()]:
                self.collect(running[future], future)

    def collect(self, task: Task, future: Future[bytes]) -> None:
        try:
            self.accept(task, task.receive(_reply(future)))
        except NoAnswer as error:
            self.give_up(task, error)

    def accept(self, task: Task, certificate: Certificate) -> bool:
        """Whether it finishes the task. Of two certificates the narrower is kept.

        The file comes first, so no row ever names a certificate that is not there.
        """
        answer = admit(task.question, certificate)
        if task.key in self.widths and answer.width >= self.widths[task.key]:
            return False
        self.folder.store(task, certificate)
        return self.enter(task, answer, reused=False)

    def enter(self, task: Task, answer: Answer, reused: bool) -> bool:
        """Write the answer into the task's rows. Returns whether it is as narrow as asked."""
        if task.question.tol is None and answer.width:  # The default tolerance depends on the model's bounds.
            answer = answer._replace(question=with_tolerance(task.question, part_for([task.question], Budget())))
        converged, self.widths[task.key] = answer.converged, answer.width
        why = [unchecked(note) for note in answer.certificate.notes if note not in _repairs(task.question)]
        status, message = (PROVED, "") if converged else (WIDE, " ".join(["Wider than asked.", *why]))
        for index, question in self.askers[task.key]:
            ends = answer._replace(question=question).enclosure
            place, line = self.folder.place(task), self.rows[index].line
            self.rows[index] = BatchRow(line, status, *ends, place, message, reused and converged)
        self.unsaved = True
        return converged

    def give_up(self, task: Task, error: NoAnswer) -> None:
        for index, _ in self.askers[task.key]:
            row, message = self.rows[index], str(error)
            if error.status == ERROR:
                message = str(self.records[index].error(as_cause(error)))
            if row.status == WIDE:  # An earlier run's enclosure is still true.
                self.notes.append(f"Line {row.line} keeps its earlier answer. {message}")
            else:
                self.rows[index] = replace(row, status=error.status, message=message)
        self.unsaved = True

    def save_soon(self) -> None:
        if time.monotonic() >= self.next_save:
            self.save()

    def save(self) -> None:
        if self.unsaved:
            started = time.thread_time()
            self.folder.write(self.table.header, [record.cells for record in self.records], self.rows, self.initial)
            # A long table is written less often, so that writing takes a tenth of the time at most.
            cost = time.thread_time() - started
            self.unsaved, self.next_save = False, time.monotonic() + (10 * cost if len(self.rows) > 200 else 0)

    def seconds(self) -> float | None:
        least = min(self.row_seconds, self.budget.remaining())
        return None if least == math.inf else max(least, 1e-9)

    def line(self, task: Task) -> int:
        return self.rows[self.askers[task.key][0][0]].line

    def done(self) -> str:
        return f"{sum(row.status != PENDING for row in self.rows)} of {len(self.rows)} rows done"


def _repairs(question: Question) -> tuple[str, ...]:
    return question.model.notes + question.notes


def _has_room(futures: Collection[Future[bytes]], slots: int) -> bool:
    """One task waits even on an empty cluster, so that an adaptive one grows. Unchecked replies must not pile up."""
    slots = max(slots, 1)
    return sum(not future.done() for future in futures) < slots and len(futures) < 2 * slots


def _reply(future: Future[bytes]) -> bytes:
    try:
        return future.result()
    except NoAnswer:
        raise
    except CancelledError:
        raise NoAnswer(PENDING, NOT_DONE) from None
    except Exception as error:
        cause = f"{type(error).__name__}: {' '.join(str(error).split())[:400]}"
        raise NoAnswer(FAILED, f"The worker failed with {cause}") from None
