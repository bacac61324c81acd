"""What happens at exactly W1 and at the floor, where all jumps of Val come from.

Every jump lies at a wealth from which finitely many steps lead to exactly the floor, or to exactly W1 of a state whose
Val jumps to 1 there.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from gmpy2 import mpq

from ..budget import Budget
from ..model import Arena, Outcome
from .bounds import Vectors
from .linear import Option, maximise

MOST_TIED = 200  # States. An exact solve on more would cost more than the exact answer is worth.
LEAK = mpq(1, 2**20)  # In each step, so that every cycle is left.
FAINT = 1e-13  # A jump that is reached with less probability than this is lost in the kernel's margins.


class Ties:
    def __init__(self, arena: Arena, vectors: Vectors) -> None:
        # For each surely winning action at W1, if that is above the floor: the next states that it reaches with nothing
        # to spare, and whether it has no other outcome.
        self.sure: dict[tuple[str, str], tuple[set[str], bool]] = {}
        # Actions that stay in their state and, below W1, only lose wealth. Val never gains from them there.
        self.sinking: set[tuple[str, str]] = set()
        for state, table in arena.actions.items():
            sure = vectors.W1[state]
            for action, outcomes in table.items():
                spare = [(o.target, o.after(sure) - vectors.W1[o.target]) for o in outcomes]
                if all(t == state and amount <= 0 for t, amount in spare):
                    self.sinking.add((state, action))
                if sure != arena.stopping.floor and all(amount >= 0 for _, amount in spare):
                    self.sure[state, action] = {t for t, amount in spare if not amount}, not any(a for _, a in spare)
        self.arena, self.vectors, self.states = arena, vectors, arena.states

    @cached_property
    def jumping(self) -> set[str]:
        """The states where Val is below 1 just before W1: no sure strategy almost surely gets something to spare."""
        smooth = set(self.states)
        while True:
            before: defaultdict[str, list[str]] = defaultdict(list)
            stack = []
            for (state, _), (tied, only_ties) in self.sure.items():
                if tied <= smooth:
                    stack += [] if only_ties else [state]
                    for target in tied:
                        before[target].append(state)
            escaping: set[str] = set()
            while stack:
                if (state := stack.pop()) not in escaping:
                    escaping.add(state)
                    stack += before[state]
            if escaping == smooth:
                return set(self.states) - smooth
            smooth = escaping

    @cached_property
    def roots(self) -> set[tuple[str, mpq]]:
        """The jumps that no step leads up to."""
        at_floor = {(state, low) for state, low in self.vectors.L.items() if low == self.arena.stopping.floor}
        return at_floor | {(state, self.vectors.W1[state]) for state in self.jumping}

    def staying(self, states: Iterable[str]) -> dict[str, mpq]:
        """Nearly the least probability that a sure strategy never gets anything to spare, which is the jump of Val.

        It is given for these states and all that they reach with nothing to spare, unless those are too many.
        """
        arena, W1, options = self.arena, self.vectors.W1, dict[str, list[list[Outcome]]]()
        stack = list(states)
        while stack and len(options) <= MOST_TIED:
            if (state := stack.pop()) not in options:
                sure = (each for action, each in arena.actions[state].items() if (state, action) in self.sure)
                options[state] = [[o for o in each if o.after(W1[state]) == W1[o.target]] for each in sure]
                stack += (o.target for tied in options[state] for o in tied)
        if stack:
            return {}
        trapped = set(options)
        while leaving := {
            s for s in trapped for tied in options[s] if sum(o.probability for o in tied if o.target in trapped) < 1
        }:
            trapped -= leaving
        index = {state: i for i, state in enumerate(options)}

        def option(tied: list[Outcome]) -> Option:
            onward: defaultdict[int, mpq] = defaultdict(mpq)
            for o in tied:
                onward[index[o.target]] += (1 - LEAK) * o.probability
            return Option(mpq(0), onward)

        system = [[Option(mpq(-1), {})] if s in trapped else list(map(option, options[s])) for s in options]
        return {state: -value for state, value in zip(options, maximise(system, Budget())[0], strict=True)}

    @cached_property
    def components(self) -> dict[str, dict[str, set[str]]]:
        """The maximal end components at W1. Each state maps to its component: the members, with their inner actions.

        A run can circle in one for ever, so backups alone never lower an upper bound just before W1.
        """
        inner = {key: tied for key, (tied, only_ties) in self.sure.items() if only_ties}
        if not inner:
            return {}
        import networkx

        while True:
            graph = networkx.DiGraph([(state, target) for (state, _), tied in inner.items() for target in tied])
            label = {s: k for k, members in enumerate(networkx.strongly_connected_components(graph)) for s in members}
            kept = {key: tied for key, tied in inner.items() if all(label[t] == label[key[0]] for t in tied)}
            if len(kept) == len(inner):
                break
            inner = kept
        found: defaultdict[int, dict[str, set[str]]] = defaultdict(dict)
        for state, action in inner:
            found[label[state]].setdefault(state, set()).add(action)
        return {state: component for component in found.values() for state in component}
