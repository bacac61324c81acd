"""Exactly, one budget after the other, where there is no interest and no cycle gains.

Try until it works, at cost 1 and chance 1/2 each time. With a budget below 1 the chance to be done is 0. With 1 it is
1/2 + 1/2 * 0, with 2 it is 1/2 + 1/2 * 1/2, and so on: each budget needs only smaller ones. A state is looked at only
when a state that follows it has changed, so the work is that of the jumps.

A budget is counted at the start: it is a state's wealth less the most that a run can have gained on its way there. Then
no step raises it, whatever the signs of the gains, and no state is solved for more wealth than can reach it. States
that are joined in a cycle of steps that keep the budget are solved together.
"""

from __future__ import annotations

import heapq
import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Any, cast

import numpy as np
from gmpy2 import mpq

from ...budget import OutOfBudget
from ...fixed_points.ending.course import objects
from ...fixed_points.ending.exactly import Effort, TooDear, solve_exactly
from ...fixed_points.ending.system import System, components, scope_of
from ...fixed_points.ending.totals import CHEAP
from ...goals import AreaGoal, Found, ShortfallGoal, ValueGoal, WealthGoal
from ...numbers import INFINITY, floor
from .sheets import Entry, Means
from .stairs import UNSEEN, Frame, Stairs, found_from
from .task import Task

PIECE_BITS = 64  # What a step costs beside its digits, in effort.
MOST_BITS = 2**29  # Of effort, unless only an exact answer will do. Beyond, floats are far quicker.
MOST_LEVELS = 10**6  # Of the shortfall, which changes with every unit.
CHECK = 2.5  # Writing and checking the proof take so many times as long as the sweep.

Move = tuple[int, mpq, int]  # A next state, its chance, and by how much the budget falls.
Settled = Iterator[tuple[int, mpq, int]]  # States with their values and options, each after one that it may lead to.


class Budgets:
    """The states that `kept` outcomes reach, in `groups` that are solved together, each after those it depends on."""

    def __init__(self, task: Task, reach: dict[int, int], kept: np.ndarray, effort: Effort, of_chances: bool) -> None:
        course, system, self.reach, self.effort = task.course, task.course.system, reach, effort
        self.is_worst, self.of_chances = task.is_worst, of_chances
        gained = objects([reach.get(i) for i in range(system.size + 1)])
        kept = kept & np.not_equal(gained, None)[course.source]  # type: ignore[call-overload]
        costs = np.zeros(len(kept), object)
        costs[kept] = gained[system.target[kept]] - gained[course.source[kept]] - course.in_units(course.unit)[kept]
        self.costs, self.kept, is_free = costs, kept, kept & (costs == 0)
        labels = components(course.source[is_free], system.target[is_free], system.size + 1)
        self.group, self.groups = labels.tolist(), [list[int]() for _ in range(labels.max() + 1)]
        for state in reach:
            self.groups[self.group[state]].append(state)
        self.circular = set(labels[course.source[is_free & (labels[course.source] == labels[system.target])]].tolist())
        moves = list(zip(system.target.tolist(), system.chance.tolist(), costs.tolist(), strict=True))
        self.options: list[list[tuple[int, list[Move]]]] = [[] for _ in range(system.size)]
        used = np.flatnonzero(kept[system.start])
        for k, owner, start, size in zip(
            *(each.tolist() for each in (used, system.owner[used], system.start[used], system.moves[used])), strict=True
        ):
            self.options[owner].append((k, moves[start : start + size]))
        self._systems: dict[tuple[int, ...], Any] = {}

    def settle(self, members: list[int], level: int, at: Callable[[int, int], mpq]) -> Settled:
        """The members of a circular group at one budget. `at` gives what is known already."""
        place = {state: i for i, state in enumerate(members)}
        options = [option for state in members for option in self.options[state]]
        if (key := (members[0], len(members))) not in self._systems:
            moves = [move for _, each in options for move in each]
            target = np.array([len(place) if cost else place.get(t, len(place)) for t, _, cost in moves])
            sizes = (
                np.array([len(self.options[state]) for state in members]),
                np.array([len(each) for _, each in options]),
            )
            system = System(*sizes, target, objects([p for _, p, _ in moves]))
            self._systems[key] = system, scope_of(system, self.is_worst, self.of_chances)
        system, scope = self._systems[key]
        known = [sum([p * at(t, level - c) for t, p, c in each if c or t not in place], mpq(0)) for _, each in options]
        values, _, chosen, rank = solve_exactly(
            system, objects(known), self.is_worst, self.of_chances, self.effort, scope
        )
        self._systems[key] = system, scope._replace(chosen=chosen)
        return ((members[i], values[i], options[chosen[i]][0]) for i in np.argsort(rank, kind="stable").tolist())


class Chances:
    """For each state the budgets at which Val jumps, its height from there on, and the options of rules V4 and V7."""

    def __init__(self, task: Task, budgets: Budgets) -> None:
        course, system, self.task, self.budgets = task.course, task.course.system, task, budgets
        size, self.reach, self.unit = system.size, budgets.reach, task.course.unit
        self.jumps: list[list[int]] = [[] for _ in range(size + 1)]
        self.heights = [[mpq(0)] for _ in range(size + 1)]
        self.named: list[list[int]] = [[k] for k in [*system.first.tolist(), 0]]
        self.ranks: list[list[int]] = [[] for _ in range(size + 1)]
        self.before: list[list[tuple[int, int]]] = [[] for _ in range(size + 1)]
        groups = np.array(budgets.group)[course.source].tolist()
        for target, group, cost in set(zip(system.target.tolist(), groups, budgets.costs.tolist(), strict=True)):
            if cost or group != budgets.group[target]:
                self.before[target].append((group, cost))
        self.due: dict[int, set[int]] = {}
        self.levels: list[int] = []
        self.count, self.least = 0, [-math.inf] * size  # Of the steps so far; the budget that is on the floor.
        self.topped, self.loss = 0, max(0, -min(course.in_units(self.unit).tolist()))  # M and the largest loss of V9.
        self.tops = [mpq(1)] * (size + 1)
        if course.floor is not None:
            self.topped = max(0, on_floor := int(course.floor / self.unit))
            self.least = [on_floor - self.reach[state] for state in range(size)]
            for state, level in enumerate(self.least):
                self._schedule(budgets.group[state], int(level))
        if size in self.reach:
            self._jump(size, -self.reach[size], mpq(1), 0, None)

    def _schedule(self, group: int, level: int) -> None:
        if level not in self.due:
            self.due[level] = set()
            heapq.heappush(self.levels, level)
        self.due[level].add(group)

    def _jump(self, state: int, level: int, height: mpq, option: int, now: list[int] | None) -> None:
        self.count += 1
        self.jumps[state].append(level)
        self.heights[state].append(height)
        self.named[state].append(option)
        self.ranks[state].append(self.count)
        if height == self.tops[state]:
            self.topped = max(self.topped, level + self.reach[state])
        for group, cost in self.before[state]:
            if cost or now is None:
                self._schedule(group, level + cost)
            else:
                heapq.heappush(now, group)

    def at(self, state: int, level: int) -> mpq:
        return self.heights[state][bisect_right(self.jumps[state], level)]

    def step(self) -> None:
        """Solve the next budget at which anything may change."""
        budgets, jumps, heights, is_worst, zero = self.budgets, self.jumps, self.heights, self.task.is_worst, mpq(0)
        now, last, bits = sorted(self.due.pop(level := heapq.heappop(self.levels))), -1, 0
        while now:
            if (group := heapq.heappop(now)) == last:
                continue
            last, members = group, budgets.groups[group]
            if group in budgets.circular:
                above = [state for state in members if level >= self.least[state]]
                settled: Any = budgets.settle(above, level, self.at) if above else ()
            elif level >= self.least[members[0]]:
                best, choice = None, 0
                for option, moves in budgets.options[members[0]]:
                    if len(moves) == 1:
                        t, _, cost = moves[0]
                        worth = heights[t][bisect_right(jumps[t], level - cost)]
                    else:
                        worth = sum([p * heights[t][bisect_right(jumps[t], level - c)] for t, p, c in moves], zero)
                        bits += worth.denominator.bit_length()
                    if best is None or (worth < best if is_worst else worth > best):
                        best, choice = worth, option
                settled = ((members[0], best, choice),)
            else:
                continue
            for state, height, option in settled:
                if height != heights[state][-1]:
                    self._jump(state, level, height, option, now)
                    bits += PIECE_BITS
                elif is_worst:  # An upper step is checked where it ends.
                    self.named[state][-1] = option
            if bits > 10_000:
                budgets.effort.charge(bits)
                bits = 0
        budgets.effort.charge(bits)

    def needed(self) -> float:
        """The last budget that the goals need, as far as is known. It is infinite while one is still approached."""
        needs: list[float] = [-math.inf]
        for goal, state in zip(self.task.goals, self.task.starts, strict=True):
            height, top = self.heights[state][-1], self.task.ceiling(state)
            if isinstance(goal, ValueGoal):
                needs.append(floor((goal.wealth + (goal.slack or 0)) / self.unit) - self.reach[state])
            elif isinstance(goal, AreaGoal) and height < top * (1 - UNSEEN):
                needs.append(math.inf)
            elif isinstance(goal, WealthGoal) and height < goal.prob <= top:
                needs.append(math.inf if goal.prob < top else self.topped + self.loss - self.lowest)
        return max(needs)

    def run(self) -> Found | None:
        task, self.lowest = self.task, min(self.reach.values())
        if any(
            isinstance(goal, WealthGoal) and goal.prob == task.ceiling(i) < 1
            for goal, i in zip(task.goals, task.starts, strict=True)
        ):
            self.tops = [task.ceiling(state) for state in range(len(self.least))] + [mpq(1)]
        is_done, reported = True, 0
        while self.levels and (level := self.levels[0]) <= self.needed():
            try:
                if not task.has_room(2 * self.count, 2 * self.count):
                    raise TooDear
                self.step()
            except (TooDear, OutOfBudget) as error:
                task.obstacle = obstacle_of(task, error)
                heapq.heappush(self.levels, level)
                is_done = False
                break
            if self.count > reported + 50_000:
                task.budget.progress(f"{(reported := self.count):,} jumps of Val")
        stop, frame = self.levels[0] if self.levels else INFINITY, Frame(mpq(0), self.unit, mpq(1))
        never = is_done and stop > self.topped + self.loss - self.lowest and self.tops == [1] * len(self.tops)
        if not is_done and all(goal.tol for goal in task.goals) and not self.budgets.effort.budget.spent():
            return None
        return found_from(task, [self._stairs(i, stop) for i in range(len(self.least))], frame, never)

    def _stairs(self, state: int, stop: Any) -> Stairs:
        """From the budgets below `stop`."""
        gained, heights, named = self.reach[state], self.heights[state], self.named[state]
        wealths = [level + gained for level in self.jumps[state] if level < stop]
        lower = list(zip(wealths, heights[1:], named[1:], self.ranks[state], strict=False))
        upper = list(zip([*wealths, stop + gained], heights, named, strict=False))
        return Stairs(lower, upper[:-1] if upper[-1][1] == 1 else upper)


def obstacle_of(task: Task, error: Exception) -> str:
    too_long = f"the digits of an exact proof would pass the memory budget of {task.budget.memory >> 20} MB"
    return task.budget.reason() if isinstance(error, OutOfBudget) else task.obstacle or too_long


def sweep_chances(task: Task) -> Found | None:
    """None if a cycle gains, or if exact work grows too dear and floats may do."""
    course, everything = task.course, np.ones(len(task.course.outcomes), bool)
    if (reach := course.best_totals(course.in_units(course.unit), task.starts, everything)) is None:
        return None
    return Chances(task, Budgets(task, reach, everything, _effort(task), of_chances=True)).run()


def _effort(task: Task) -> Effort:
    return Effort(task.clock(CHECK), MOST_BITS if all(goal.tol for goal in task.goals) else 8 * task.budget.memory)


def sweep_shortfall(task: Task) -> Found | None:
    """Each state has a row of values, from the first wealth at which a run may end with something left."""
    course, out, unit = task.course, task.course.system.size, task.course.unit
    goals = list(zip(cast(list[ShortfallGoal], task.goals), task.starts, strict=True))
    reach = course.best_totals(
        course.in_units(unit), task.starts, safe := np.repeat(task.scope.allowed, course.system.moves)
    )
    if reach is None or (means := Means.exactly(task, CHEAP)) is None:
        return None
    if not means.is_unclipped:
        return None
    means.clear_denominators()
    bends, scale = means.bends, means.scale
    begins = {state: 1 - bends[state] - gained for state, gained in reach.items()}
    level = min(begins.values())
    if max(-means.most[state] / scale - level for _, state in goals) > MOST_LEVELS:
        return None
    budgets, rows = (
        Budgets(task, reach, safe, effort := _effort(task), of_chances=False),
        {state: list[mpq]() for state in reach},
    )
    plain, zero, entries = (
        {state: means.most[state] + scale * gained for state, gained in reach.items()},
        mpq(0),
        list[Entry](),
    )

    def at(state: int, level: int) -> mpq:
        if level < begins[state]:
            return plain[state] + scale * level
        return rows[state][level - begins[state]] if level - begins[state] < len(rows[state]) else zero

    waiting = sorted({(begins[state], budgets.group[state]) for state in reach if state != out}, reverse=True)
    mean = {state: mpq(means.most[state]) / scale for _, state in goals}
    active, best = list[int](), [mean[state] - (1 - goal.risk) * bends[state] for goal, state in goals]
    try:
        # Further on, risk times the answer is at most min(0, k + mean) - risk * k.
        while any(
            min(0, (k := max(level + reach[state], -mean[state])) + mean[state]) - goal.risk * k > known
            for (goal, state), known in zip(goals, best, strict=True)
        ):
            while waiting and waiting[-1][0] <= level:
                active.append(waiting.pop()[1])
            active = sorted(group for group in active if (row := rows[budgets.groups[group][0]]) == [] or row[-1])
            for group in active:
                if group in budgets.circular:
                    settled: Any = budgets.settle(budgets.groups[group], level, at)
                else:
                    [state] = budgets.groups[group]
                    worths = [
                        (sum([p * at(t, level - c) for t, p, c in each]), -k) for k, each in budgets.options[state]
                    ]
                    settled = [(state, max(worths)[0], -max(worths)[1])]
                for state, value, option in settled:
                    rows[state].append(value)
                    bits = max(value.numerator.bit_length(), value.denominator.bit_length())
                    effort.charge(PIECE_BITS + len(budgets.options[state]) * bits)
                    if value > means.least[state] - scale * bends[state]:
                        entries.append((state, level + reach[state], value, option, len(entries) + 1))
            if not task.has_room(2 * len(entries), 2 * len(entries)):
                raise TooDear
            best = [
                max(known, at(s, level) / scale - goal.risk * (level + reach[s]))
                for (goal, s), known in zip(goals, best, strict=True)
            ]
            level += 1
    except (TooDear, OutOfBudget) as error:
        task.obstacle = obstacle_of(task, error)
        return None
    # An entry holds at its own wealth alone, so one that has reached 0 is repeated.
    entries += [
        (s, k, value, option, rank)
        for s, last, value, option, rank in entries
        if not value
        for k in range(last + 1, level + reach[s])
    ]
    return means.found(entries, {s: (begins[s] + reach[s], row) for s, row in rows.items() if row})
