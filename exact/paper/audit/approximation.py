"""Section 4.1 up to the main theorem: the Bellman operator, the depth n, the rounding and the running time."""

from collections.abc import Iterator
from itertools import islice, product

import sympy
from gmpy2 import mpq

from proofs_check import Rejected

from ...certificate import accepted
from ...fixed_points.bounds import solve_bounds
from ...model import Model, arena_of
from ...numbers import decimal, plain
from ...queries import bounds, wealth
from ..algorithm import approximate_value
from ..bellman import Requirement, bellman, iterates
from ..parameters import depth_for, span_of
from ..unfolding import Unfolding, unfold
from .claims import Checklist, Finding, at_most, both, exactly, for_all, identity
from .printed import bellman_on_grid
from .samples import SEEDED, Sample, chance, constant, running, samples

claim = Checklist()
SHARES = ["0", "1/3", "4/5"]


@claim("bellman-limit", "Appendix B.3", "n steps of the Bellman operator from U come within (U - L) / rho^n of W.")
def bellman_limit() -> Finding:
    model, p, steps = running(), mpq(1, 10), 20
    vectors = solve_bounds(arena_of(model))
    vector = {(state, q): vectors.U[state] for state in model.states for q in (mpq(0), p, mpq(1))}
    for _ in range(steps):
        vector = bellman_on_grid(model, vector)
    truth = exactly(wealth(model, "s0", p))
    about = decimal(vector["s0", p], 4, "down")
    detail = f"In the running example {steps} steps give about {about} at (s0, {p}); W is {truth}."
    return abs(vector["s0", p] - truth) <= span_of(vectors) / model.interest**steps, detail


@claim(
    "bellman-limit-repaired",
    "Appendix B.3",
    "With its maximum over the successors with q > 0, n steps from U come within (U - L) / rho^n of W.",
)
@for_all("in the running example, against the certified W")
def bellman_limit_repaired() -> Iterator[Finding]:
    model = running()
    span = span_of(solve_bounds(arena_of(model)))
    truths = {p: exactly(wealth(model, "s0", p)) for p in ("1/10", "7/10", "1")}
    for (n, vector), (p, truth) in product(enumerate(islice(iterates(model), 13)), truths.items()):
        found = vector.wealth("s0", p)
        yield 0 <= found - truth <= span / model.interest**n, f"{n} steps give {found} at (s0, {p}); W is {truth}."


@claim("bellman-contraction", "Appendix B.3", "The repaired operator keeps LU, and shrinks distances by 1/rho.")
@for_all(SEEDED)
def bellman_contraction() -> Iterator[Finding]:
    for seed, model, found in samples():
        high, low = Requirement.constant(found.U), Requirement.constant(found.L)
        for n in range(1, 5):
            before = high.distance(low)
            high, low = bellman(model, high), bellman(model, low)
            after = high.distance(low)
            yield after <= before / model.interest, f"Step {n} in model {seed} takes distance {before} to {after}."
            inside = all(found.L[s] <= x <= found.U[s] for v in (high, low) for s in found.L for _, x in v.corners[s])
            yield inside, f"Step {n} in model {seed} leaves LU."


@claim(
    "bellman-reach",
    "Appendix B.3",
    "The n-th iterate from U at (s, p) is wealth enough to be a rentier within n steps with probability p.",
)
@for_all(f"{SEEDED}, against the tree of all runs")
def bellman_reach() -> Iterator[Finding]:
    for seed, model, found in samples():
        for n, vector in enumerate(islice(iterates(model), 4)):
            for p, x in vector.corners["0"]:
                reached = chance(model, "0", x, n, goal=found.U, hopeless=found.L)
                yield reached >= p, f"In model {seed}, {n} steps from {x} succeed with {reached}, and p = {p}."


@claim("rentier-steps", "Section 4.1, proposition", "From x + eps/2, n steps reach a rentier with chance >= Val(s, x).")
@for_all(f"{SEEDED}, against the tree of all runs")
def rentier_steps() -> Iterator[Finding]:
    for sample, share in product(samples(), SHARES):
        (seed, model, found), x, slack = sample, sample.wealth(share), sample.span / 3
        n = depth_for(model.interest, sample.span, slack)
        reached = chance(model, "0", x + slack / 2, n, goal=found.U, hopeless=found.L)
        best = chance(model, "0", x, n, goal=found.W1, hopeless=found.L, undecided=1)
        yield reached >= best, f"In model {seed} at x = {x}, the chance is {reached}, and Val is up to {best}."


@claim("depth-formula", "Section 4.1", "n = ceil((log(U - L) + log(1/eps) + 2) / log rho) is a number of steps.")
def depth_formula() -> Finding:
    def case(name: str, model: Model, slack: int) -> Finding:
        span, rho = (sympy.Rational(str(x)) for x in (span_of(solve_bounds(arena_of(model))), model.interest))
        n = sympy.ceiling((sympy.log(span, 2) - sympy.log(slack, 2) + 2) / sympy.log(rho, 2))
        shown = n if n.is_finite else "undefined"
        return bool(n.is_finite and n >= 0), f"{name} has U - L = {span}, and for eps = {slack}, n is {shown}."

    return both(case("A model with one gain", constant(0), 1), case("The running example", running(), 1000))


@claim("discretisation-1", "Section 4.1, lemma", "From (s, y), a hit is at least as likely as a rentier in n steps.")
def discretisation_1() -> Finding:
    model = constant(0)
    found, hit = bounds(model), unfold(model, "s", 0, step="1/100", depth=10).value()
    reached = chance(model, "s", mpq(0), 10, goal=found.U, hopeless=found.L)
    return hit >= reached, f"With one gain of 0 and y = 0, a rentier has probability {reached}, and a hit {hit}."


@claim(
    "discretisation-1-repaired",
    "Section 4.1, lemma",
    "From any wealth above y, a hit is at least as likely as a rentier in n steps from (s, y).",
)
@for_all(f"{SEEDED}, against the tree of all runs")
def discretisation_1_repaired() -> Iterator[Finding]:
    for (seed, model, found), y, unfolding in _unfoldings(mpq(1, 10**9)):
        reached = chance(model, "0", y, unfolding.depth, goal=found.U, hopeless=found.L)
        hit = unfolding.value()
        yield hit >= reached, f"In model {seed} at y = {y}, a rentier has probability {reached}, and a hit {hit}."


@claim(
    "discretisation-2",
    "Section 4.1, lemma",
    "The unfolding's strategy comes within n lambda rho^n of a rentier with probability at least v.",
)
@for_all(f"{SEEDED}, by playing the strategy on all runs")
def discretisation_2() -> Iterator[Finding]:
    for sample, y, unfolding in _unfoldings(mpq(0)):
        error = unfolding.depth * unfolding.step * sample.model.interest**unfolding.depth
        reached, v = _follow(sample, unfolding, y, error), unfolding.value()
        yield reached >= v, f"In model {sample.seed} at y = {y}, the strategy attains {reached}, and v = {v}."


@claim("rounding-error", "Appendix B.4", "After i steps the rounded wealth is ahead by at most (i + 1) lambda rho^i.")
def rounding_error() -> Finding:
    step, rho, i = sympy.symbols("lambda rho i", positive=True)
    growth = sympy.Symbol("g", nonnegative=True)
    left, right = rho * i * step * rho ** (i - 1) + step, (i + 1) * step * rho**i
    sides = (sympy.expand(side).subs(rho**i, 1 + growth) for side in (left, right))
    return at_most("the induction step, with rho^i = 1 + g", *sides)


@claim("step-chain", "Appendix B.5", "Each line of the chain that ends in n lambda rho^n <= eps/2.")
def step_chain() -> Finding:
    slack, span, rho, n = sympy.symbols("eps D rho n", positive=True)
    up, down, room = sympy.symbols("t u w", nonnegative=True)
    bits, factor = sympy.log(span, 2) + sympy.log(1 / slack, 2) + 2, slack**3 / (64 * span**2)
    first = factor * rho ** (bits / sympy.log(rho, 2) + 1)
    second, third = factor * 2**bits * rho, rho * slack / (4 * span) * slack / 2
    # The ceiling in lambda adds t. The one in n adds at most 1, so rho^n falls short of its bound by a factor 1 + u.
    left = n / (n / factor + up) * (second / factor) / (1 + down)
    return both(
        at_most("line 1", left, second),
        identity("the logarithm of line 2", *(sympy.expand_log(sympy.log(x), force=True) for x in (first, second))),
        at_most("line 3", second, third),
        at_most("line 4, with rho = 4D / (eps (1 + w))", third.subs(rho, 4 * span / slack / (1 + room)), slack / 2),
    )


@claim("main-theorem", "Section 4.1, theorem", "v >= Val(s, x), and the strategy wins from x + eps with chance >= v.")
@for_all(f"{SEEDED}, each accepted by the checker and played on all runs")
def main_theorem() -> Iterator[Finding]:
    for sample, share in product(samples(), SHARES):
        x, slack = sample.wealth(share), sample.span / 3
        try:
            found = approximate_value(sample.model, "0", x, slack)
        except Rejected as error:
            yield False, f"In model {sample.seed} at x = {x}, v is rejected: {error}."
            return
        where = f"In model {sample.seed} at x = {x}, v = {found.value}"
        proved = accepted(found.certificate).sole().slack
        reached = _follow(sample, found.unfolding, x + slack, mpq(0))
        yield proved == slack and reached >= found.value, f"{where}, and the strategy attains {reached}."


@claim("least-probability", "Section 4.1, theorem", "log(1/p_min) is finite, for p_min = the least T(s, a)(s') of all.")
def least_probability() -> Finding:
    model = running()
    least, s, a, t = min(
        (sum(o.probability for o in outcomes if o.target == t), s, a, t)
        for s, table in model.actions.items()
        for a, outcomes in table.items()
        for t in model.states
    )
    return least > 0, f"In the running example, p_min = T({s}, {a})({t}) = {least}."


@claim(
    "running-time",
    "Section 4.1, theorems; Appendix B.6",
    "The time is bounded in terms of |S|, |A|, p_min, r_max / (rho - 1) and eps alone.",
)
def running_time() -> Finding:
    """These models agree in all five, so a bound on the time would cap the depth."""
    rates, depths = [mpq(1, 10**k) for k in (2, 3, 4, 5)], []
    for rate in rates:
        model = Model([("s", "a", "s", 1, rate), ("s", "b", "s", 1, -rate)], 1 + rate)
        depths.append(depth_for(model.interest, span_of(solve_bounds(arena_of(model))), mpq(1, 10)))
    r = sympy.Symbol("r", positive=True)
    span = 2 * r / ((1 + r) - 1)
    limit = sympy.limit(sympy.log(4 * span * 10) / sympy.log(1 + r), r, 0)
    detail = (
        f"One state with gains rho - 1 and 1 - rho has r_max / (rho - 1) = 1. With eps = 1/10 and rho - 1 ="
        f" {', '.join(map(plain, rates))}, the depth n is {', '.join(map(str, depths))}, with limit {limit}."
    )
    return bool(limit.is_finite), detail


@claim(
    "running-time-repaired",
    "Appendix B.6",
    "1 / log rho <= 1 + 1 / (rho - 1), so the time is exponential in log(1 / (rho - 1)) too, as the introduction says.",
)
def running_time_repaired() -> Finding:
    rate = sympy.Symbol("r", positive=True)
    gap = sympy.log(1 + rate) - rate / (1 + rate)  # The binary logarithm is larger still.
    return both(
        identity("ln rho >= 1 - 1/rho at rho = 1", gap.subs(rate, 0), 0),
        at_most("its derivative", 0, sympy.diff(gap, rate)),
    )


def _unfoldings(extra: mpq) -> Iterator[tuple[Sample, mpq, Unfolding]]:
    """With a step so coarse that the rounding matters."""
    for sample, share in product(samples(), [*SHARES, "1"]):
        y = sample.wealth(share)
        yield sample, y, unfold(sample.model, "0", y + extra, step=sample.span / 2000, depth=4)


def _follow(sample: Sample, unfolding: Unfolding, wealth: mpq, short: mpq) -> mpq:
    """The probability that the wealth-independent strategy comes within `short` of U."""
    goal, hopeless = ({s: x - short for s, x in bound.items()} for bound in (sample.bounds.U, sample.bounds.L))

    def strategy(history: list[str], _: mpq) -> str:
        return unfolding.strategy(history)

    return chance(sample.model, "0", wealth, unfolding.depth, goal=goal, hopeless=hopeless, strategy=strategy)
