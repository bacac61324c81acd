"""Exact answers with no curves: W(s, 1), and Val where only finitely many configurations are reachable."""

import math

from gmpy2 import lcm, mpq

from ...budget import Budget, OutOfBudget
from ...fixed_points.bounds import Vectors
from ...fixed_points.linear import Option, components, maximise, unknowns_of
from ...goals import Found, Goal, Proved, ValueGoal, WealthGoal
from ...model import Arena
from ..engine import Engine, Offers, Search
from .lookahead import Place

# A larger table takes seconds to solve and to check, in which curves would have met any usual tolerance.
MOST_ENTRIES = 20_000
MOST_ON_CYCLES = 2_500  # In one strongly connected component, which needs a linear solve.
MOST_DIGITS = 10_000  # Of a wealth, and of the probabilities' denominators along a chain of components.
MOST_READS = 2_000_000  # Outcomes.
MOST_READS_OTHERWISE = 20_000  # With a fractional interest factor the table is seldom finite, so give up early.


def tabulate(search: Search) -> Offers:
    """List the configurations between L and W1 that runs reach, and solve Bellman's equation on them.

    Toss a coin for ±1 at interest 2, with heads at 2/3. From wealth 1/3 heads wins, and tails leads to -1/3. From there
    tails loses, and heads leads back. So Val(s, 1/3) = 2/3 + (1/3)(2/3) Val(s, 1/3), which is 6/7.
    """
    problem = search.problem
    if found := search_table(problem.arena, problem.vectors, problem.goals, problem.budget):
        yield found


def _accepts(search: Search) -> bool:
    return all(isinstance(goal, ValueGoal) or _is_sure(goal, search.problem.vectors) for goal in search.problem.goals)


TABLE = Engine("table", (ValueGoal, WealthGoal), _accepts, tabulate)


def _is_sure(goal: Goal, vectors: Vectors) -> bool:
    """Whether its answer is W1. Curves alone cannot prove that, and a table cannot prove any other quantile."""
    return isinstance(goal, WealthGoal) and (goal.prob == 1 or vectors.L[goal.state] == vectors.W1[goal.state])


def search_table(arena: Arena, vectors: Vectors, goals: list[Goal], budget: Budget) -> Found | None:
    """A proof that makes each of the goals that `TABLE` accepts exact, or None if there is none within the budget."""
    values = [goal for goal in goals if isinstance(goal, ValueGoal)]
    roots = [(goal.state, goal.wealth + extra) for goal in values for extra in (0, goal.slack or 0)]
    try:
        table = _solve_table(arena, vectors, roots, budget)
    except OutOfBudget:
        return None
    if table is None:
        return None

    def value(state: str, wealth: mpq) -> mpq:
        return table[state, wealth][0] if (state, wealth) in table else mpq(wealth >= vectors.W1[state])

    def read(goal: Goal) -> Proved:
        if not isinstance(goal, ValueGoal):
            return Proved(goal, vectors.W1[goal.state], vectors.W1[goal.state])
        exact = value(goal.state, goal.wealth)
        return Proved(goal, exact, exact, value(goal.state, goal.wealth + (goal.slack or 0)))

    rows = [[state, str(wealth), str(height), action] for (state, wealth), (height, action) in table.items()]
    return Found(list(map(read, goals)), {"bounds": vectors.to_json(), "table": rows}, engine=TABLE.name)


def _solve_table(
    arena: Arena, vectors: Vectors, roots: list[Place], budget: Budget
) -> dict[Place, tuple[mpq, str]] | None:
    places = [(s, x) for s, x in dict.fromkeys(roots) if vectors.L[s] <= x < vectors.W1[s]]
    if not places:
        return {}
    index = {place: i for i, place in enumerate(places)}
    options: list[list[Option]] = []
    reads = MOST_READS if all(factor.denominator == 1 for factor in arena.factors) else MOST_READS_OTHERWISE
    for state, wealth in places:  # The list grows as the loop finds new configurations.
        budget.insist()
        if len(places) > MOST_ENTRIES or reads < 0 or wealth.denominator.num_digits() > MOST_DIGITS:
            return None
        options.append([])
        for outcomes in arena.actions[state].values():
            won, onward = mpq(0), dict[int, mpq]()
            for move in outcomes:
                target, p = move.target, move.probability
                place = target, move.after(wealth)
                if place[1] >= vectors.W1[target]:
                    won += p
                elif place[1] >= vectors.L[target]:
                    if (j := index.setdefault(place, len(places))) == len(places):
                        places.append(place)
                    onward[j] = onward.get(j, 0) + p
            options[-1].append(Option(won, onward))
            reads -= len(outcomes)
    if not is_affordable(options):
        return None
    values, chosen = maximise(options, budget)
    return {place: (v, list(arena.actions[place[0]])[k]) for place, v, k in zip(places, values, chosen, strict=True)}


def is_affordable(options: list[list[Option]]) -> bool:
    """Whether the components are small, and the probabilities' denominators along any chain of them short."""
    digits: dict[int, float] = {}
    for members in components(unknowns_of(options)):
        own = sum(max(map(_digits, options[i])) for i in members)
        below = max((digits.get(j, 0) for i in members for o in options[i] for j in o.coefficients), default=0)
        if len(members) > MOST_ON_CYCLES or own + below > MOST_DIGITS:
            return False
        digits |= dict.fromkeys(members, own + below)
    return True


def _digits(option: Option) -> float:
    return math.log10(int(lcm(option.constant.denominator, *(c.denominator for c in option.coefficients.values()))))
