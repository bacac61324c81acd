"""Playing a certificate's strategy with exact wealth. What comes out is an estimate, never a proof.

A run is called won or lost only once that is certain, and by the model's own bounds, not by the certificate's curves.
So the shares are a second opinion on the certified probability.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist, fmean, pstdev
from typing import Any, cast

from gmpy2 import mpq

from ..budget import Budget
from ..certificate import Certificate, Json, accepted
from ..certificate.claims import Enclosed
from ..display import CELL_DIGITS, html_block, text_table
from ..errors import InputError, option, show
from ..kinds import return_factor
from ..model import ByName
from ..model.start import start_of as random_start
from ..numbers import INFINITY, Number, brief, ceil, decimal, interval, is_finite, plain, rational, to_float, whole
from ..progress import watched
from .binomial import share_at_least
from .playing import End, Path, player_of
from .strategy import Strategy, as_strategy, claim_of, played_in, proof_of, start_of

RUNS = 10_000
CONFIDENCE = mpq(99, 100)
KEPT_PATHS = 100
PLACES = 4
HORIZONS = 100  # After so many, a difference in wealth has grown more than 10**43-fold.
TO_AN_END = 100_000  # Steps, where runs must end.
TAIL_HORIZONS = 16  # After so many, all further gains are worth a ten-millionth of what they were.


@dataclass(frozen=True, repr=False)
class Simulation:
    """An estimate from played runs, beside the `certified` probability, as `exact.simulate` returns it.

    Attributes
    ----------
    strategy, state, wealth, seed, steps, confidence
        How the runs were played. A random start is a mapping from states to chances.
    won, lost, open : int
        How many runs were decided either way, and how many were not after `steps` steps.
    complete : bool
        False if time ran out before all runs were played.
    paths : tuple
        The first hundred runs, each with its `states`, `wealths`, `actions` and `end`.
    """

    strategy: Strategy
    state: Any
    wealth: mpq
    seed: int
    steps: int
    confidence: mpq
    won: int
    lost: int
    open: int
    complete: bool
    paths: tuple[Path, ...]

    @property
    def runs(self) -> int:
        """How many runs were played."""
        return self.won + self.lost + self.open

    @property
    def certified(self) -> mpq:
        """The strategy is proved to stay solvent with at least this probability, and the worst with at most this."""
        return self.strategy.guarantee(self.state, self.wealth)

    @property
    def interval(self) -> tuple[float, float]:
        """A Clopper-Pearson interval for the probability of staying solvent. Open runs count against both ends."""
        tail = float((1 - self.confidence) / 2)
        return share_at_least(self.won, self.runs, tail), 1 - share_at_least(self.lost, self.runs, tail)

    @property
    def _ends(self) -> tuple[mpq, mpq]:
        low, high = map(mpq, self.interval)
        return low, high

    @property
    def _subject(self) -> str:
        return "probability of solvency"

    def to_json(self) -> Json:
        """What ``solvency simulate --json`` prints."""
        start = {"estimate": True, "state": state_json(self.state), "wealth": str(self.wealth), "seed": self.seed}
        counts = {name: getattr(self, name) for name in ("steps", "runs", "won", "lost", "open", "complete")}
        interval = [end if math.isfinite(end) else str(end) for end in self.interval]  # JSON has no infinity.
        odds = {"confidence": str(self.confidence), "interval": interval, "certified": str(self.certified)}
        return start | counts | odds | {"notes": list(self.strategy.certificate.notes)}

    def _report(self) -> tuple[str, list[str], list[list[str]], list[str]]:
        title = (
            f"An estimate, not a proof: {self.runs:,} runs from {place(self.state)}"
            f" with wealth {brief(self.wealth, CELL_DIGITS)}, seed {self.seed}."
        )
        counts = {"won": self.won, "lost": self.lost, f"open after {self.steps:,} steps": self.open}
        rows = [[end, f"{count:,}", f"{count / self.runs:.{PLACES}f}"] for end, count in counts.items()]
        (low, high), is_worst = self._ends, accepted(self.strategy.certificate).is_worst
        lines = [
            f"Estimated {self._subject}: {interval(low, high, PLACES)}"
            f" with {plain(100 * self.confidence)}% confidence.",
            f"Certified {self._subject}: at {'most' if is_worst else 'least'}"
            f" {decimal(self.certified, 6, 'up' if is_worst else 'down')}.",
        ]
        if low > self.certified if is_worst else high < self.certified:
            chance = plain(50 * (1 - self.confidence))
            lines.append(
                f"The estimate {'is too high' if is_worst else 'falls short'}."
                f" Chance alone does that for up to {chance}% of all seeds."
            )
        if not self.complete:
            lines.append("The simulation was stopped early, with fewer runs than asked.")
        return title, ["end", "runs", "share"], rows, lines

    def __repr__(self) -> str:
        title, header, rows, lines = self._report()
        return "\n".join([title, text_table(header, rows), *lines])

    def _repr_html_(self) -> str:
        return html_block(*self._report())


@dataclass(frozen=True, repr=False)
class TailSimulation(Simulation):
    """For a conditional value-at-risk. `interval` and `certified` are then returns.

    A run is lost if its return falls short of the threshold for which its wealth stands. The estimate is that
    threshold, less the mean debt over the risk.
    """

    debts: tuple[tuple[float, float], ...]
    unit: mpq  # Of those.

    @property
    def _claim(self) -> Enclosed:
        return cast(Enclosed, claim_of(self.strategy))

    def _as_return(self, debt: mpq) -> mpq:
        scale = return_factor(self.strategy.model.interest, self._claim.discount_first)
        return -scale * (self.wealth + debt / self._claim.level)

    @property
    def certified(self) -> mpq:
        """The strategy's conditional value-at-risk is proved to be at least this."""
        return self._as_return(-self.strategy.guarantee(self.state, self.wealth))

    @property
    def interval(self) -> tuple[float, float]:
        """By the normal approximation, which needs many lost runs. Unplayed steps count against both ends."""
        low, high = self._ends
        return to_float(low, -1), to_float(high, 1)

    @property
    def _ends(self) -> tuple[mpq, mpq]:
        z = NormalDist().inv_cdf(min(float(1 + self.confidence) / 2, 1 - 1e-16)) / math.sqrt(self.runs)
        least, most = zip(*self.debts, strict=True)
        worst = fmean(most) + z * pstdev(most) if is_finite(*most) else INFINITY  # A run has not yet ended.
        ends = worst, max(0.0, fmean(least) - z * pstdev(least))
        low, high = (self._as_return(mpq(debt) * self.unit) if is_finite(debt) else -INFINITY for debt in ends)
        return low, high

    @property
    def _subject(self) -> str:
        return f"conditional value-at-risk at risk {plain(self._claim.level)}"


@watched
def simulate(
    strategy: Strategy | Certificate,
    runs: Number = RUNS,
    seed: Number = 0,
    *,
    state: Any = None,
    wealth: Number | None = None,
    steps: Number | None = None,
    confidence: Number = CONFIDENCE,
    time_limit: Number | Budget | None = None,
) -> Simulation:
    """Play a strategy with exact wealth. What comes out is an estimate, never a proof.

    Parameters
    ----------
    strategy : Strategy or Certificate
        Such as ``result.strategy``.
    runs : int
    seed : int
        The same seed gives the same runs.
    state : str or int or tuple or mapping, optional
        Where the runs start. By default the claim's state.
    wealth : number, optional
        By default the wealth from which the strategy attains the claim.
    steps : int, optional
        Then a run counts as open. By default the horizon if there is one, and otherwise 100 ρ/(ρ - 1), with the least
        factor as ρ. By then a difference in wealth has grown more than 10**43-fold. For a conditional value-at-risk, a
        lost run is played to the last step too, and that is 16 ρ/(ρ - 1). Where runs must end, it is 100,000.
    confidence : number
        Of the interval, in (0, 1).
    time_limit : number or Budget, optional
        Seconds. Then the runs played so far are returned.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> import exact
    >>> played = exact.simulate(exact.value(exact.load("example:running"), "s0", wealth=-10).strategy)
    >>> played.interval[0] < played.certified < played.interval[1], played.open
    (True, 0)
    """
    strategy, budget = as_strategy(strategy), Budget.of(time_limit)
    level = rational(confidence, "The confidence")
    if not 0 < level < 1:
        raise InputError(f"The confidence must lie strictly between 0 and 1, as in 99%, but is {brief(level)}.")
    wanted, seed = whole(runs, "The number of runs", least=1), whole(seed, "The seed", least=0)
    is_tail = proof_of(strategy).of_shortfall
    usual = usual_steps(strategy, TAIL_HORIZONS if is_tail else HORIZONS)
    most = usual if steps is None else whole(steps, "The number of steps", least=0)
    state, wealth = _start(strategy, state, wealth)

    player = player_of(strategy, state, wealth, random.Random(seed), budget)
    ends: Counter[End] = Counter()
    paths, debts = [], []
    for run in range(wanted):
        if run % 256 == 0:
            budget.progress(f"{run:,} of {wanted:,} runs")
        if (path := player.play(most, record=run < KEPT_PATHS)) is None:
            break
        ends[path.end] += 1
        paths += [path] * (run < KEPT_PATHS)
        debts += [player.debt] * is_tail
    if not ends:
        budget.insist()
    counts = ends["won"], ends["lost"], ends["open"]
    played = strategy, state, wealth, seed, most, level, *counts, sum(counts) == wanted, tuple(paths)
    return TailSimulation(*played, tuple(debts), player.unit) if is_tail else Simulation(*played)


def usual_steps(strategy: Strategy, horizons: int) -> int:
    """After which a run counts as open."""
    if accepted(strategy.certificate).stopping.must_end:
        return TO_AN_END
    return strategy.horizon or ceil(horizons * played_in(strategy).patience)


def place(start: str | Mapping[str, mpq]) -> str:
    return f"state {show(start)}" if isinstance(start, str) else "a random start"


def state_json(start: str | Mapping[str, mpq]) -> str | dict[str, str]:
    return start if isinstance(start, str) else {state: str(chance) for state, chance in start.items()}


def _start(strategy: Strategy, state: Any, wealth: Number | None) -> tuple[Any, mpq]:
    claim, drawn = claim_of(strategy), accepted(strategy.certificate).start
    if proof_of(strategy).of_shortfall and claim is None:
        raise InputError("A list of cvar claims has no single risk to estimate. Simulate the certificate of one cvar.")
    state = (drawn or (claim and claim.state)) if state is None else state
    given = random_start(strategy.model, state)
    where = ByName(given.chances) if given else strategy.model.state(state)
    if wealth is None and (start_of(strategy) is None or where != strategy.start[0]):
        raise InputError(f"The certificate names no wealth for {place(where)}. Give one, as in {option('wealth', 10)}.")
    start = strategy.start[1] if wealth is None else rational(wealth, "The wealth")
    strategy.guarantee(where, start)  # Refuses a state that the strategy does not cover.
    return where, start
