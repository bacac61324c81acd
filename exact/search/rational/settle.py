"""Reading a goal's enclosure from the curves, and spending exact effort on it."""

import heapq
import sys
from collections import defaultdict
from functools import reduce

from gmpy2 import mpq

from ...goals import AreaGoal, Goal, Proved, ValueGoal, WealthGoal
from ...model import Outcome
from ...numbers import floor, magnitude
from .lookahead import Lookahead
from .steps import Step

ROUNDING = mpq(1, 10**10)  # A relative gap that the kernel's rounding alone may explain.
SLOPE_EFFORT = 1_000  # Where Val is rising no finite tree is likely to end, so more is wasted once the goal is met.
# Shares of the rise of Val across an enclosure. With the goal met, a jump below the first is not worth testing. One
# above the second is likely to be W itself, and earns the search more effort.
FAINT_JUMP, LIKELY_JUMP = 0.003, 0.1

PROBES = 3  # A goal's effort pays for so many whole probes: both sides of a jump, and one to bisect.
FINDING = 8  # Finding the likeliest jump gets this part of the effort. Testing it costs far more.
DEPTH = 30  # The steps that this should be able to follow. Its beam is as wide as that allows.
WIDEST = 4  # In ranges from L to W1. An enclosure that has grown beyond it has left every jump behind.
BLUR = mpq(1, 1000)  # Of an enclosure. The curves are read this far from a jump, clear of their rounding.
SHARES = mpq(1, 2), mpq(1, 5), mpq(4, 5)  # Where to bisect. A probe at W itself may never end, so there are others.

Stretch = tuple[str, mpq, mpq]  # A state, and the wealths to which some steps take the two ends of an enclosure.


def read(goal: Goal, known: Lookahead) -> Proved:
    """The enclosure that the curves and the exact steps give a goal now."""
    lows, highs = steps_for(goal, known)
    if isinstance(goal, WealthGoal):
        return Proved(goal, highs[0].edge, lows[0].edge)
    if isinstance(goal, ValueGoal):
        return Proved(goal, lows[0].height, highs[0].height, attained=lows[1].height)
    if isinstance(goal, AreaGoal):
        area = known.lower.curves(goal.state).deficit() - known.upper.curves(goal.state).deficit()
        return Proved(goal, mpq(0), area)
    raise TypeError(f"A {type(goal).__name__} is not about Val.")


def steps_for(goal: Goal, known: Lookahead) -> tuple[list[Step], list[Step]]:
    """The lower and the upper steps on which that enclosure rests."""
    if isinstance(goal, WealthGoal):
        return [known.lower.crossing(goal.state, goal.prob)], [known.upper.crossing(goal.state, goal.prob)]
    if isinstance(goal, ValueGoal):
        lows = [known.lower.read(goal.state, goal.wealth + extra) for extra in (0, goal.slack or 0)]
        return lows, [known.upper.read(goal.state, goal.wealth)]
    return [], []


def settle(goal: Goal, known: Lookahead, effort: int) -> bool:
    """Unfold exactly until the goal is exact or the effort is spent. True if more effort is likely to make it exact."""
    known.grant(effort)
    if isinstance(goal, ValueGoal):
        _settle_value(goal, known, effort)
    return isinstance(goal, WealthGoal) and _settle_wealth(goal, known, effort)


def _settle_value(goal: ValueGoal, known: Lookahead, effort: int) -> None:
    here = goal.state, goal.wealth
    if goal.slack is not None:
        richer = goal.state, goal.wealth + goal.slack
        for _ in range(2):  # Each side's probe makes the other's easier, so each gets two turns of a quarter.
            known.probe(richer, False, lambda low, _: low >= known.upper.read(*here).height, effort // 4)
            known.probe(here, False, lambda _, high: high <= known.lower.read(*richer).height, effort // 4)
    else:
        if (now := read(goal, known)).met and now.width > ROUNDING:
            effort = min(effort, SLOPE_EFFORT)
        known.probe(here, False, lambda low, high: low == high or bool(goal.enough and goal.enough(low, high)), effort)


def _settle_wealth(goal: WealthGoal, known: Lookahead, effort: int) -> bool:
    """Test the likeliest jump inside the enclosure from both sides. Bisect where that is not enough."""
    now = read(goal, known)

    def probe(wealth: mpq, from_left: bool = False) -> bool:
        nonlocal now
        found = known.probe(
            (goal.state, wealth), from_left, lambda f, h: f >= goal.prob or h < goal.prob, effort // PROBES
        )
        now = read(goal, known)
        return found

    tried: set[mpq] = set()
    likely, faint = (
        [],
        FAINT_JUMP if known.arena.stopping.floor is None else LIKELY_JUMP,
    )  # With a floor, faint ones abound.
    while now.lower < now.upper and not known.exhausted and not (goal.enough and now.met):
        sharp_end = now.upper == known.vectors.W1[goal.state] or known.lower.crossing(goal.state, goal.prob).sharp
        sharp_end &= now.upper not in tried
        jump, share = (now.upper, 0.0) if sharp_end else _likeliest_jump(now, known, tried, effort // FINDING)
        if now.met and (jump is None or (not sharp_end and share < faint)):
            break
        if jump is not None:
            tried.add(jump)
            likely += [jump] if share > LIKELY_JUMP else []
            if probe(jump) and now.upper == jump and known.ties.roots:
                probe(jump, from_left=True)
            if not now.met and now.upper == jump:  # A plateau may begin here without a jump.
                probe(jump - goal.tol)
        if not now.met and not any(probe(_between(now.lower, now.upper, share)) for share in SHARES):
            break
    return now.lower < now.upper and any(now.lower <= jump <= now.upper for jump in likely)


def _between(lower: mpq, upper: mpq, share: mpq) -> mpq:
    """A number near the given share of the way, with two digits beyond the first of the width."""
    unit = mpq(10) ** (magnitude(upper - lower) - 2)
    return floor((lower + share * (upper - lower)) / unit) * unit


def _likeliest_jump(now: Proved, known: Lookahead, tried: set[mpq], effort: int) -> tuple[mpq | None, float]:
    """Follow the whole enclosure forward, where Val varies most, until it covers one of the roots of all jumps.

    Returns the largest such jump, and about what share it has of the rise of Val across the enclosure.
    """
    goal, arena, (L, W1, *_), roots = now.goal, known.arena, known.vectors, known.ties.roots
    # An end that was tested has its jump behind it, so only what lies inside should draw the search.
    closed_left, open_right = now.lower not in tried, now.upper in tried
    beam = max(2, effort * len(arena.states) // (DEPTH * arena.size))
    weights: defaultdict[mpq, float] = defaultdict(float)
    sizes: defaultdict[mpq, float] = defaultdict(float)  # What the jumps are at least; `weights` is at most.
    stop, start = known.effort - effort, (goal.state, now.lower, now.upper)
    level = [(start, 1.0)] if roots else []  # Where the enclosure has got to, and how likely that is.
    trails: dict[Stretch, list[Outcome]] = {start: []}

    def found(stretch: Stretch, root: mpq, chance: float) -> bool:
        state, begin, end = stretch
        if not (begin <= root <= end and (state, root) in roots):
            return False
        if (jump := reduce(lambda wealth, move: move.need(wealth), reversed(trails[stretch]), root)) in tried:
            return False
        blur = max((end - begin) * BLUR, ROUNDING * (W1[state] - L[state]))  # Clear of the lattice's.
        weights[jump] += chance * float(
            known.upper.read(state, root).height - known.lower.read(state, root, True).height
        )
        least = known.lower.read(state, root + blur).height - known.upper.read(state, root - blur).height
        sizes[jump] += chance * float(least)
        return True

    while level and known.effort > stop and not known.exhausted:
        chances: defaultdict[Stretch, float] = defaultdict(float)
        variations: defaultdict[Stretch, float] = defaultdict(float)
        ways: dict[Stretch, tuple[Stretch, Outcome]] = {}
        for stretch, chance in level:
            state, begin, whole = stretch
            if any(found(stretch, root, chance) for root in (W1[state], L[state])):
                continue
            if whole - begin > WIDEST * (W1[state] - L[state]):
                continue
            begin, end = arena.stopping.floored(begin), min(whole, W1[state])
            best = max(known.options(known.lower, (state, end), open_right), key=lambda option: option.height)
            for move in arena.actions[state][best.action]:
                onward = move.target, move.after(begin), move.after(whole)
                high = known.upper.read(move.target, move.after(end), open_right).height
                ways[onward] = stretch, move
                chances[onward] += chance * float(move.probability)
                variations[onward] += chance * float(
                    move.probability * (high - known.lower.read(*onward[:2], closed_left).height)
                )
        if sum(variations.values()) < max(weights.values(), default=0):
            break
        level = [
            (p, chances[p]) for p in heapq.nlargest(beam, variations, key=variations.__getitem__) if variations[p] > 0
        ]
        trails = {stretch: [*trails[ways[stretch][0]], ways[stretch][1]] for stretch, _ in level}
    if not weights:
        return None, 0.0
    rise = known.upper.read(goal.state, now.upper, open_right).height
    rise -= known.lower.read(goal.state, now.lower, closed_left).height
    jump = max(weights, key=weights.__getitem__)
    return jump, sizes[jump] / max(float(rise), sys.float_info.min)
