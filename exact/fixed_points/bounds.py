"""L, W1 and U, exactly, by strategy iteration.

The need of an outcome with next state t is the wealth that it takes to V(t), or the floor if that is higher:

    L(s) = min over actions, min over outcomes;   W1(s) = min, max;   U(s) = max, max.

Once one outcome is fixed in each state, every run is a path into a cycle, whose value has a closed form.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Json
from ..certificate.claims import BoundsRow
from ..model import Arena
from ..model.horizon import runs_forward
from .cycles import Edge, Link, lasso_needs, lasso_values

Groups = list[list[list[Edge]]]  # For each state, for each action: the next states and gains.
Pick = Callable[..., Any]  # min or max
Solution = tuple[list[mpq], list[int], list[Edge]]  # V, and for each state the group and the edge that attain it.

FLOAT_START_FROM = 3_000  # Below this many outcomes, importing numpy costs more than it saves.


class Vectors(NamedTuple):
    L: dict[str, mpq]
    W1: dict[str, mpq]
    U: dict[str, mpq]
    action: dict[str, str]

    @classmethod
    def of(cls, rows: Mapping[str, BoundsRow]) -> "Vectors":
        return cls(*({state: getattr(row, name) for state, row in rows.items()} for name in cls._fields))

    def to_json(self) -> Json:
        return {
            s: {"L": str(self.L[s]), "W1": str(self.W1[s]), "U": str(self.U[s]), "action": action}
            for s, action in self.action.items()
        }


def solve_bounds(arena: Arena, budget: Budget | None = None) -> Vectors:
    budget = budget or Budget()
    budget.progress("solving for L, W1 and U")
    if runs_forward(arena):
        return _backwards(arena)
    groups = groups_of(arena)
    sure, chosen, _ = _iterate_in(arena, groups, max, budget)
    action = {state: list(table)[k] for (state, table), k in zip(arena.actions.items(), chosen, strict=True)}
    low, high = extremes(arena, groups, budget)
    return Vectors(low, dict(zip(arena.states, sure, strict=True)), high, action)


def _backwards(arena: Arena) -> Vectors:
    """One pass from the last state to the first. Its factors need not exceed 1."""
    ends = dict.fromkeys(arena.states, arena.stopping.needed_at_horizon)
    found = Vectors(dict(ends), dict(ends), ends, dict.fromkeys(arena.states, ""))
    for state in reversed(arena.states):
        table = arena.actions[state]
        sure = {
            action: arena.stopping.floored(max(o.need(found.W1[o.target]) for o in each))
            for action, each in table.items()
        }
        found.action[state] = min(sure, key=sure.__getitem__)
        found.W1[state] = sure[found.action[state]]
        for vector, pick in (found.L, min), (found.U, max):
            vector[state] = arena.stopping.floored(
                pick(o.need(vector[o.target]) for each in table.values() for o in each)
            )
    return found


def groups_of(arena: Arena) -> Groups:
    """Unless the model is plain, an edge holds the whole move instead of its gain."""
    index, is_plain = {state: i for i, state in enumerate(arena.states)}, arena.is_plain
    tables = arena.actions.values()
    return [
        [[(index[o.target], o.gain if is_plain else o) for o in each] for each in table.values()] for table in tables
    ]


def extremes(arena: Arena, groups: Groups, budget: Budget) -> Iterator[dict[str, mpq]]:
    """L and then U. In both, one player picks the action and its outcome."""
    pooled = [[[edge for edges in table for edge in edges]] for table in groups]
    for pick in (min, max):
        yield dict(zip(arena.states, _iterate_in(arena, pooled, pick, budget)[0], strict=True))


def iterate(groups: Groups, rho: mpq, pick: Pick, budget: Budget) -> Solution:
    """Solve V(s) = min over groups, `pick` over edges, of (V(t) - g) / rho. `rho` may also be a quadratic surd."""
    start = _first_choices(groups, rho, opposed=pick is max)
    solve = partial(lasso_values, rho=rho)
    return _improve(groups, start, solve, lambda value, edges: [value[t] - g for t, g in edges], pick, budget)


def _iterate_in(arena: Arena, groups: Groups, pick: Pick, budget: Budget) -> Solution:
    if arena.is_plain:
        return iterate(groups, arena.interest, pick, budget)

    def needs(value: list[mpq], links: list[Link]) -> list[mpq]:
        return [arena.stopping.floored(move.need(value[t])) for t, move in links]

    gains = [[[(t, move.gain) for t, move in links] for links in table] for table in groups]
    start = _first_choices(gains, min(arena.factors), opposed=pick is max)
    return _improve(groups, start, partial(lasso_needs, floor=arena.stopping.floor), needs, pick, budget)


def _improve(
    groups: Groups,
    start: tuple[list[int], list[int]],
    solve: Callable[[list[Edge]], list[mpq]],
    needs: Callable[[list[mpq], list[Edge]], list[mpq]],
    pick: Pick,
    budget: Budget,
) -> Solution:
    """The edges are made best before any group is switched. `needs` only has to order them rightly."""
    flat = [edge for table in groups for group in table for edge in group]
    chosen, edges = start[0], [flat[position] for position in start[1]]

    def best(candidates: list[Edge]) -> tuple[mpq, Edge]:
        need = pick(each := needs(value, candidates))
        return need, candidates[each.index(need)]

    while True:
        budget.insist()
        value = solve(edges)
        stable, now = True, needs(value, edges)
        for s, table in enumerate(groups):
            need, edge = best(table[chosen[s]])
            if need != now[s]:
                edges[s], stable = edge, False
        if not stable:
            continue
        for s, table in enumerate(groups):
            for k, candidates in enumerate(table):
                if k != chosen[s] and (found := best(candidates))[0] < now[s]:
                    (now[s], edges[s]), chosen[s], stable = found, k, False
        if stable:
            return value, chosen, edges


def _first_choices(groups: Groups, rho: mpq, opposed: bool) -> tuple[list[int], list[int]]:
    """For each state a group, and the position among all edges of one of it. On large models floats guess."""
    firsts = list(accumulate((sum(map(len, table)) for table in groups), initial=0))
    if firsts[-1] < FLOAT_START_FROM:
        return [0] * len(groups), firsts[:-1]
    from .guess import guess_edges

    return guess_edges(groups, rho, opposed)
