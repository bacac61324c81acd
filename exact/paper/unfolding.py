"""The unfolded MDP M(λ, n): the model's first n steps, with wealth rounded up to multiples of λ.

A vertex is a state, a class of wealths and a depth. A vertex beyond U is a hit, and one at or below L is lost. The
value of a vertex is the best probability of a hit. Only the vertices that the root reaches are built.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Literal, NamedTuple

from gmpy2 import mpq

from proofs_check.sizes import limit

from ..budget import Budget, OutOfBudget
from ..display import text_table
from ..errors import InputError, expect, show
from ..fixed_points.bounds import Vectors, solve_bounds
from ..model import Model, Name, arena_of, as_name, find_name
from ..model.requirements import require_interest
from ..numbers import Number, plain, positive, rational, whole
from ..progress import watched
from .classes import Rounding, WealthClasses

if TYPE_CHECKING:
    import networkx

__all__ = ["TooLarge", "Unfolding", "Vertex", "unfold"]

VERTEX_BYTES = 500  # A vertex, and its share of the curves, of the certificate and of the checker's copy.
ROW_BYTES = 700
CHUNK = 20_000  # Vertices between two looks at the clock.
WIDE = 1_000  # A narrower layer says too little about the layers to come.
SHOWN = 40  # Vertices in a printed table.


class TooLarge(OutOfBudget):
    """The unfolding does not fit in the memory budget, or its proof not in the checker's limits."""


class Vertex(NamedTuple):
    """A vertex of the unfolded MDP.

    Attributes
    ----------
    depth : int
    state : str
    wealth : mpq or None
        The largest of its class, or None for the two unbounded classes.
    kind : {"open", "hit", "lost", "cut"}
        "hit" is beyond U, "lost" at or below L, and "open" between them, or "cut" if that is at depth n.
    """

    depth: int
    state: str
    wealth: mpq | None
    kind: Literal["open", "hit", "lost", "cut"]

    def __repr__(self) -> str:
        return f"({show(self.state)}, {self.kind if self.wealth is None else plain(self.wealth)}, {self.depth})"


@dataclass
class Vertices:
    """The bounded vertices of one state at one depth, by increasing wealth."""

    cells: list[int]
    values: list[int] = field(default_factory=list)  # In the unit of their depth.
    actions: list[str] = field(default_factory=list)


@watched
def unfold(
    model: Model,
    state: Name | None,
    wealth: Number,
    *,
    step: Number,
    depth: Number,
    time_limit: Number | Budget | None = None,
) -> Unfolding:
    """Build and solve the unfolded MDP M(λ, n) from a configuration. No checker sees it.

    Parameters
    ----------
    model : Model
    state : str or int or None
        None stands for the model's initial or only state.
    wealth : number
    step : number
        The λ to whose multiples wealth is rounded up.
    depth : int
        The number n of steps.
    time_limit : number or Budget, optional
        Seconds. Then `OutOfBudget` is raised.

    Returns
    -------
    Unfolding

    Raises
    ------
    OutOfBudget
        If an unfolding does not fit in time or memory.

    References
    ----------
    The paper's section 4.1, and its discretisation lemma.

    Examples
    --------
    >>> import exact
    >>> unfolding = unfold(exact.load("example:running"), "s0", "-10.2", step="1/2", depth=3)
    >>> print(unfolding)
    depth  state  wealth  value  action
    0      s0     -10     0.01   invest
    1      s0     lost    0
    1      s1     -30     0.1    profit
    1      s2     lost    0
    2      s0     0       0.1    invest
    3      s0     2       0
    3      s1     hit     1
    3      s2     lost    0
    """
    budget, steps, start = Budget.of(time_limit), positive(depth, "The depth"), rational(wealth, "The wealth")
    return Unfolding(
        *part_from(model, state, budget), start, positive(step, "The step"), whole(steps, "The depth"), budget
    )


def part_from(model: Model, state: Name | None, budget: Budget) -> tuple[Model, Vectors, str]:
    """What the state reaches, the bounds of that, and the state's name."""
    expect(model, Model, "exact.load")
    require_interest(model, "The paper's construction")
    name = model.state(state)
    part = model.reachable_from(name)
    return part, solve_bounds(arena_of(part), budget), name


def denominator_of(model: Model) -> int:
    """The common denominator of the probabilities."""
    return math.lcm(*{int(probability.denominator) for _, _, _, probability, _ in model.rows()})


def footprint(vertices: int, rows: int, bits: int) -> int:
    """The bytes to plan for, if a value has that many bits."""
    return vertices * (VERTEX_BYTES + bits // 2) + rows * (ROW_BYTES + bits // 8)


def within_digits(bits: int) -> bool:
    return bits <= 3 * limit("digits")  # A digit holds more than three bits.


class Unfolding:
    """A solved unfolding, as `unfold` makes it. Its values are those of the unfolded MDP, not of the model.

    Iteration yields its vertices, depth by depth.

    Attributes
    ----------
    model : Model
        The part that the root reaches.
    step, depth
        Its λ and n.
    root : Vertex
    size : int
        The number of vertices between L and U.
    """

    def __init__(
        self, model: Model, vectors: Vectors, state: str, wealth: mpq, step: mpq, depth: int, budget: Budget
    ) -> None:
        self.model, self.vectors, self.step, self.depth = model, vectors, step, depth
        self.grids = {s: WealthClasses(vectors.L[s], vectors.U[s], step) for s in model.states}
        self.root = self._vertex(0, state, self.grids[state].cell(wealth))
        self.size = 0
        self.rows: list[dict[str, Vertices]] = []
        self._denominator = denominator_of(model)
        self._moves: dict[str, dict[tuple[str, mpq], Rounding]] = {}
        self._build(budget)
        self._solve(budget)

    def value(self, vertex: Vertex | None = None) -> mpq:
        """The best probability of a hit. From the root it is the paper's v.

        Parameters
        ----------
        vertex : Vertex, optional
            By default the root.
        """
        vertex = vertex or self.root
        if vertex.kind != "open":
            return mpq(vertex.kind == "hit")
        row, index = self._find(vertex)
        return mpq(row.values[index], self.unit(vertex.depth))

    def action(self, vertex: Vertex | None = None) -> str | None:
        """An action that attains the value, or None at a vertex that only loops.

        Parameters
        ----------
        vertex : Vertex, optional
            By default the root.
        """
        vertex = vertex or self.root
        if vertex.kind != "open":
            return None
        row, index = self._find(vertex)
        return row.actions[index]

    def successors(self, vertex: Vertex, action: Name) -> dict[Vertex, mpq]:
        """The paper's T'(vertex, action). A vertex that is not open loops under every action.

        Parameters
        ----------
        vertex : Vertex
        action : str or int

        Returns
        -------
        dict
            The probability of each next vertex.
        """
        if vertex.kind != "open":
            return {vertex: mpq(1)}
        name = find_name(as_name(action, "An action"), arena_of(self.model).actions[vertex.state])
        if name not in arena_of(self.model).actions[vertex.state]:
            raise InputError(f"State {show(vertex.state)} has no action {show(name)}.")
        found: dict[Vertex, mpq] = {}
        for target, probability, gain, *_ in arena_of(self.model).actions[vertex.state][name]:
            successor = self._after(vertex, target, gain)
            found[successor] = found.get(successor, 0) + probability
        return found

    def layers(self) -> Iterator[list[Vertex]]:
        """The vertices of each depth, by state and then by wealth. They end early if no vertex is left open."""
        yield [self.root]
        for depth, rows in enumerate(self.rows[: self.depth], 1):
            cells: dict[str, set[int]] = {state: set() for state in self.model.states}
            for state, row in rows.items():
                for (target, _), move in self._moves_from(state).items():
                    cells[target].update(move(row.cells))
            yield [self._vertex(depth, state, cell) for state in cells for cell in sorted(cells[state])]

    def __iter__(self) -> Iterator[Vertex]:
        return (vertex for layer in self.layers() for vertex in layer)

    def strategy(self, history: Sequence[str | int | tuple[str | int, Number]]) -> str:
        """The action of the wealth-independent strategy.

        Past a vertex that is not open nothing is at stake, and it takes the action that is best for W(s, 1).

        Parameters
        ----------
        history : sequence
            The states visited so far, the root's included. Where two outcomes of an action share their next state, give
            ``(state, gain)`` in place of the state.

        Returns
        -------
        str

        Examples
        --------
        >>> import exact
        >>> unfolding = unfold(exact.load("example:running"), "s0", -10, step=1, depth=8)
        >>> unfolding.strategy(["s0"]), unfolding.strategy(["s0", "s1", "s0"])
        ('invest', 'work')
        """
        visits = [entry if isinstance(entry, tuple) else (entry, None) for entry in history]
        vertex, state = self.root, self.root.state
        if isinstance(history, str) or not visits or self.model.state(visits[0][0]) != state:
            raise InputError(f"A history is a list of states that begins with {show(state)}.")
        for name, seen in visits[1:]:
            action, target = (
                self.action(vertex) or self.vectors.action[state],
                find_name(as_name(name, "A state"), self.grids),
            )
            gains = [g for t, _, g, *_ in arena_of(self.model).actions[state][action] if t == target]
            gains = gains if seen is None else [g for g in gains if g == rational(seen, "A gain")]
            move = f"action {show(action)} from {show(state)} to {show(target)}"
            if not gains:
                raise InputError(f"The history cannot happen: the strategy has no such outcome of {move}.")
            if vertex.kind == "open":
                if len(gains) > 1:
                    raise InputError(f"There are several gains for {move}. Give (state, gain) in the history.")
                vertex = self._after(vertex, target, gains[0])
            state = target
        return self.action(vertex) or self.vectors.action[state]

    def to_networkx(self) -> networkx.MultiDiGraph[Vertex]:
        """The graph without its loops, to draw: ``networkx.multipartite_layout(graph, "depth")`` places it.

        A node has a `depth`, a `kind`, a `value` and an `action`. An edge has its action as its key, a
        `probability`, and whether it is `chosen`.
        """
        import networkx

        graph: networkx.MultiDiGraph[Vertex] = networkx.MultiDiGraph()
        for vertex in self:
            best = self.action(vertex)
            graph.add_node(vertex, depth=vertex.depth, kind=vertex.kind, value=self.value(vertex), action=best)
            for action in arena_of(self.model).actions[vertex.state] if best else ():
                for successor, probability in self.successors(vertex, action).items():
                    graph.add_edge(vertex, successor, action, probability=probability, chosen=action == best)
        return graph

    def __repr__(self) -> str:
        return f"<Unfolding from {self.root}: step {plain(self.step)}, depth {self.depth}, size {self.size:,}>"

    def __str__(self) -> str:
        rows = []
        for vertex in islice(self, SHOWN + 1):
            wealth, action = vertex.kind if vertex.wealth is None else plain(vertex.wealth), self.action(vertex)
            chosen = show(action) if action else ""
            rows.append((str(vertex.depth), show(vertex.state), wealth, plain(self.value(vertex)), chosen))
        more = "\n... (iterate over the unfolding for the other vertices)" if len(rows) > SHOWN else ""
        return text_table(("depth", "state", "wealth", "value", "action"), rows[:SHOWN]) + more

    def unit(self, depth: int) -> int:
        """The integer that stands for probability 1 in the rows of that depth.

        Parameters
        ----------
        depth : int
        """
        return self._denominator ** (len(self.rows) - depth)

    def _vertex(self, depth: int, state: str, cell: int) -> Vertex:
        grid = self.grids[state]
        if cell in (grid.lost, grid.won):
            return Vertex(depth, state, None, "hit" if cell == grid.won else "lost")
        return Vertex(depth, state, grid.wealth(cell), "open" if depth < self.depth else "cut")

    def _after(self, vertex: Vertex, target: str, gain: mpq) -> Vertex:
        cell = self.grids[target].cell(self.model.interest * vertex.wealth + gain)
        return self._vertex(vertex.depth + 1, target, cell)

    def _find(self, vertex: Vertex) -> tuple[Vertices, int]:
        if vertex.depth < len(self.rows) and (row := self.rows[vertex.depth].get(vertex.state)):
            grid = self.grids[vertex.state]
            index = bisect_left(row.cells, grid.cell(vertex.wealth))
            if index < len(row.cells) and grid.wealth(row.cells[index]) == vertex.wealth:
                return row, index
        raise InputError(f"The unfolding does not reach the vertex {vertex}.")

    def _moves_from(self, state: str) -> dict[tuple[str, mpq], Rounding]:
        """One move for each next state and gain, which many actions may share."""
        if state not in self._moves:
            ends = {(t, g) for outcomes in arena_of(self.model).actions[state].values() for t, _, g, *_ in outcomes}
            source, interest = self.grids[state], self.model.interest
            self._moves[state] = {(t, g): Rounding(source, self.grids[t], interest, g) for t, g in ends}
        return self._moves[state]

    def _build(self, budget: Budget) -> None:
        """Find the bounded vertices, from the root on."""
        root, rows = self.root, 0
        layer = {} if root.wealth is None else {root.state: Vertices([self.grids[root.state].cell(root.wealth)])}
        while layer:
            self.rows.append(layer)
            self.size += sum(len(row.cells) for row in layer.values())
            rows += len(layer)
            if len(self.rows) > self.depth:
                break
            budget.progress(f"unfolding: depth {len(self.rows):,} of {self.depth:,}, {self.size:,} vertices")
            bits = (self._denominator - 1).bit_length() * len(self.rows)
            if not within_digits(bits):
                raise TooLarge(f"At depth {len(self.rows):,} of {self.depth:,} the values pass the limit on digits.")
            self._admit(self.size, rows, bits, budget, projected=True)
            reached: dict[str, set[int]] = {}
            count = self.size
            for state, row in layer.items():
                for (target, _), move in self._moves_from(state).items():
                    found = reached.setdefault(target, set())
                    for cells in _chunks(row.cells, budget):
                        count -= len(found)
                        found.update(move(cells))
                        found -= {move.target.lost, move.target.won}
                        count += len(found)
                        self._admit(count, rows, bits, budget)
            layer = {state: Vertices(sorted(cells)) for state, cells in reached.items() if cells}

    def _admit(self, count: int, rows: int, bits: int, budget: Budget, projected: bool = False) -> None:
        """Refuse a size beyond the memory. If `projected`, layers that keep growing are taken to stay as wide.

        That spares the wait for memory to fill. Only states on a cycle count, because the others cannot last.
        """
        if projected:
            widths = [sum(len(row.cells) for row in layer.values()) for layer in self.rows[-4:]]
            ahead = self.depth + 1 - len(self.rows)
            if widths != sorted(widths) or widths[-1] < WIDE or footprint(widths[-1] * ahead, 0, bits) <= budget.memory:
                return
            count += ahead * sum(len(row.cells) for state, row in self.rows[-1].items() if state in self._recurring)
        if footprint(count, rows, bits) > budget.memory:
            size = f"{'is heading for' if projected else 'has'} {count:,} vertices or more"
            raise TooLarge(
                f"At depth {len(self.rows):,} of {self.depth:,} the unfolding {size},"
                f" too many for {budget.memory / 2**20:,.0f} MB."
            )

    @cached_property
    def _recurring(self) -> set[str]:
        import networkx

        graph = networkx.DiGraph([(state, target) for state, _, target, _, _ in self.model.rows()])
        parts = networkx.strongly_connected_components(graph)
        return {state for part in parts for state in part if len(part) > 1 or graph.has_edge(state, state)}

    def _solve(self, budget: Budget) -> None:
        """Backward induction, in integers."""
        later: dict[str, Vertices] = {}
        for depth in reversed(range(len(self.rows))):
            budget.progress(f"solving the unfolding: depth {depth:,}, {self.size:,} vertices")
            layer, sure = self.rows[depth], self.unit(depth + 1)
            worth = {state: dict(zip(row.cells, row.values, strict=True)) for state, row in later.items()}
            for state, row in layer.items():
                if depth == self.depth:
                    row.values = [0] * len(row.cells)
                    continue
                moves = self._moves_from(state)
                for (target, _), move in moves.items():
                    worth.setdefault(target, {}).update({move.target.lost: 0, move.target.won: sure})
                for cells in _chunks(row.cells, budget, max(1, CHUNK * 10 // (10 + len(moves)))):
                    ahead = {end: list(map(worth[end[0]].__getitem__, move(cells))) for end, move in moves.items()}
                    self._choose(state, row, len(cells), ahead, budget)
            later = layer

    def _choose(
        self, state: str, row: Vertices, count: int, ahead: dict[tuple[str, mpq], list[int]], budget: Budget
    ) -> None:
        """Append the best value and action of `count` vertices, given the values that each outcome leads to."""
        best, chosen = [-1] * count, [""] * count
        for action, outcomes in arena_of(self.model).actions[state].items():
            budget.insist()
            totals = [0] * count
            for target, probability, gain, *_ in outcomes:
                weight = int(probability * self._denominator)
                totals = [total + weight * value for total, value in zip(totals, ahead[target, gain], strict=True)]
            chosen = [action if new > old else kept for new, old, kept in zip(totals, best, chosen, strict=True)]
            best = list(map(max, best, totals))
        row.values += best
        row.actions += chosen


def _chunks(cells: list[int], budget: Budget, length: int = CHUNK) -> Iterator[list[int]]:
    for begin in range(0, len(cells), length):
        budget.insist()
        yield cells[begin : begin + length]
