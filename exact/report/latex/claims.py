"""Each shape of accepted claim as a sentence and as rows of a table, in LaTeX. A number's words are its kind's own."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeVar, assert_never

from gmpy2 import mpq

from proofs_check.ends import LISTED

from ...certificate import Accepted
from ...certificate.claims import BOUNDS, BoundsTable, Decided, Enclosed, Enclosures, GameRow, GameTable, MeanTable
from ...errors import Drawn
from ...games.surds import Surd, spelled
from ...kinds import NAMED, is_return
from .text import SHORT, ends, exactly, text

T = TypeVar("T")


class Row(NamedTuple):
    """An enclosure of one quantity. All but the key are for mathematical mode."""

    key: str | None  # None if the claim has no other row.
    quantity: str
    lower: str
    upper: str
    exact: str | None = None  # The number itself, if it is known and short.

    @property
    def value(self) -> str:
        return self.exact or rf"[{self.lower},\,{self.upper}]"

    @property
    def relation(self) -> str:
        return ("= " if self.exact else r"\in ") + self.value

    @property
    def predicate(self) -> str:
        return f"is exactly ${self.exact}$" if self.exact else f"lies in ${self.value}$"


Clause = tuple[str, list[Row]]


class Statement:
    """What a certificate proves: its `sentence`, its `rows`, and the `terms` of its model and question.

    The terms are those of Interest, DebtInterest, Floor and Horizon that it has, for mathematical mode. Of a claim
    about all states, `only` picks one number. With `costs` it says minus each return, if it `has_costs`.
    """

    def __init__(
        self, read: Accepted, digits: int | None, unicode_macro: str, only: Enclosed | None = None, costs: bool = False
    ) -> None:
        self._costs, self.has_costs = costs, False
        self._read, self._digits, self._unicode, self._only = read, digits, unicode_macro, only
        self._fixed = read.policy_hash is not None
        self._mark = r"^{\mathrm{worst}}" if read.is_worst else r"^{\pi}" * self._fixed
        numbers = {"Interest": read.interest, "DebtInterest": read.debt_interest}
        numbers |= {name.capitalize(): term for name, term in read.stopping.terms.items()}
        self.terms = {term: exactly(number) for term, number in numbers.items() if number is not None}
        self.rate, setting = self._setting()  # The first is what a table says about the interest.
        clauses = list(self._clauses())
        self.sentence = f"{setting}, " + ";\n".join(words for words, _ in clauses) + "."
        if read.start:
            drawn = [
                f"{self._name(state)} with ${exactly(chance)}$" for state, chance in list(read.start.items())[:LISTED]
            ]
            more = f", and {len(read.start) - LISTED} more states" * (len(read.start) > LISTED)
            self.sentence += f"\nThe start is drawn with no step of interest: {', '.join(drawn)}{more}."
        self.sentence += "".join(f"\n{line}" for line in self._stops())
        if read.is_of_solvency:
            self.sentence += f"\nSolvent means that wealth {self._solvent()}."
        self.rows = [self._number(None, only)[1]] if only else [row for _, rows in clauses for row in rows]

    def _setting(self) -> tuple[str, str]:
        if isinstance(game := self._read.claim, GameTable):
            if game.beta is None:
                return "--", "In the mean-payoff game"
            return "--", f"In the game with discount ${_surd(Surd(0, 1, game.beta))}$, the first reward discounted too"
        rho, debt = self.terms.get("Interest"), self.terms.get("DebtInterest")
        on_debt = f" (${debt}$ on debt)" if debt else ""
        setting = rf"With interest factor $\rho = {rho}$" if rho else "With an interest factor for each outcome"
        policy = rf" and under the given {self._read.sort} $\pi$" * self._fixed
        policy += " and for the worst strategy" * self._read.is_worst
        return (f"${rho}$" if rho else "by outcome") + on_debt, setting + on_debt + policy

    def _stops(self) -> Iterator[str]:
        """The checker's sentences about ends, with the names set as text."""
        stopping = self._read.stopping
        if ends := sorted(stopping.stops.ends or ()):
            more = f", and {len(ends) - LISTED} more states" * (len(ends) > LISTED)
            yield f"A run stops at an end: {', '.join(map(self._name, ends[:LISTED]))}{more}."
            yield from ["$T$ is its number of steps."] * (not self._read.is_of_solvency)
        yield from (line.replace("-inf", r"$-\infty$") for line in self._read.about_stops()[bool(ends) :])

    def _solvent(self) -> str:
        stopping = self._read.stopping
        floor, horizon, final = (
            term if term is None else exactly(mpq(term)) for term in (*stopping[:2], stopping.stops.final)
        )
        if stopping.stops.ends is not None or final:
            when = (
                f"after step ${horizon}$" + ", or at an end before" * (stopping.stops.ends is not None)
                if horizon
                else "if the run ends"
            )
            when = "at an end, which the run must reach" if stopping.must_end else when
            if not (floor or horizon or stopping.must_end):
                when += r", and does not tend to $-\infty$ if it does not"
            return f"is at least ${final or floor or 0}$ {when}" + (
                f", and never below ${floor}$" if floor else "; debt is allowed before"
            )
        if floor:
            return f"is not below ${floor}$ at any " + (f"of the steps $0$ to ${horizon}$" if horizon else "step")
        if horizon:
            return f"is at least $0$ after step ${horizon}$; debt is allowed before"
        return r"does not tend to $-\infty$; debt is allowed for ever"

    def _clauses(self) -> Iterator[Clause]:
        match claim := self._read.claim:
            case Enclosures():
                for place, each in enumerate(claim.members, 1):
                    words, row = self._number(str(place) if claim.is_list else None, each)
                    yield words + self._slack(each), [row]
            case BoundsTable():
                for key, state, _ in self._keyed(claim.rows):
                    said, rows = zip(*(self._number(f"{b}/{key}", claim.number(b, state)) for b in BOUNDS), strict=True)
                    yield "{}, {} and {}".format(*said), list(rows)
            case MeanTable():
                for key, state, _ in self._keyed(claim.rows):
                    words, row = self._number(key, claim.number("mean", state))
                    yield words, [row]
            case Decided():
                yield self._sure(claim)
            case GameTable():
                yield from (self._game(*each, claim.beta) for each in self._keyed(claim.rows))
            case _:
                assert_never(claim)

    def _keyed(self, rows: Mapping[str, T]) -> Iterator[tuple[str, str, T]]:
        """A state's key is its name if TeX can take that as it is, and otherwise its position in brackets."""
        for position, (state, row) in enumerate(
            [(self._only.state, rows[self._only.state])] if self._only else rows.items(), 1
        ):
            yield state if re.fullmatch(r"[A-Za-z0-9_.+-]{1,60}", state) else f"({position})", state, row

    def _name(self, name: str) -> str:
        return r"\textit{random}" if isinstance(name, Drawn) else text(name, self._unicode)

    def _place(self, state: str) -> str:
        return "the random start" if self._read.start else f"state {self._name(state)}"

    def _row(self, key: str | None, quantity: str, lower: mpq, upper: mpq) -> Row:
        exact = exactly(lower) if lower == upper and len(exactly(lower)) <= SHORT else None
        return Row(key, quantity, *ends(lower, upper, self._digits), exact)

    def _number(self, key: str | None, claim: Enclosed) -> tuple[str, Row]:
        """The kind's `Words`, filled in. A formula keeps all that its number depends on, as a table shows no more."""
        stopping, name, first = self._read.stopping, self._name(claim.state), claim.discount_first
        terms = ", ".join(rf"\mathrm{{{term}}}\ {{{exactly(number)}}}" for term, number in stopping.terms.items())
        terms = ", ".join(filter(None, [terms, r"\mathrm{until\ an\ end}" * (stopping.stops.ends is not None)]))
        self.has_costs |= (is_cost := self._costs and is_return(NAMED[claim.kind]))
        ends = (-claim.upper, -claim.lower) if is_cost else (claim.lower, claim.upper)
        horizon, row = stopping.horizon, self._row(key, "", *ends)
        last = str(horizon or "") if stopping.stops.ends is None else rf"\min(T, {horizon})" if horizon else "T"
        steps = rf"0 \leq i < {last}" if last else r"i \geq 0"
        total = rf"\textstyle\sum_{{{steps}}} r_i/\rho^{{{'i+1' if first else 'i'}}}"
        total += r" + \mathrm{terminal}" * bool(stopping.stops.terminal)
        parts = {
            "state": name,
            "place": self._place(claim.state),
            "level": "" if claim.level is None else exactly(claim.level),
            # Under a policy nothing is best, and a symbol is marked instead.
            "mark": self._mark,
            "best": "" if self._mark else "best ",
            "max": "" if self._mark else r"\max",
            # For a question about wealth: its floor and horizon, after the last argument.
            "terms": terms and rf" \mid {terms}",
            # For one about a return: that as a formula and in words, and its horizon and convention in both ways.
            "sum": total,
            "return": f"the return ${total}$ from {self._place(claim.state)}",
            "index": f"_{{{last}}}" * bool(last),
            "steps": "" if horizon is None else f" over {horizon} steps",
            "scale": r"/\rho" * first,
            "first": "discounted too" if first else "undiscounted",
            # The answer.
            "is": row.predicate,
            "relation": row.relation,
            "upper": row.upper + ("$ from ${}$ to ${}".format(*map(exactly, claim.between)) if claim.between else ""),
        }
        words = NAMED[claim.kind].words
        return "minus " * is_cost + words.clause % parts, row._replace(quantity="-" * is_cost + words.formula % parts)

    def _slack(self, claim: Enclosed) -> str:
        """What is attained is the exact upper end, so here it is rounded down."""
        if claim.slack is None:
            return ""
        attained, wealth = self._row(None, "", claim.upper, claim.upper), exactly(claim.wealth + claim.slack)
        return f", and with wealth ${wealth}$ it is at least ${attained.exact or attained.lower}$"

    def _sure(self, claim: Decided) -> Clause:
        name, (below, above) = self._name(claim.state), ends(claim.wealth, claim.wealth, self._digits)
        row = Row(None, f"W{self._mark}({name}, 1)", *((r"-\infty", above) if claim.answer else (below, r"\infty")))
        if self._fixed:
            verdict = "the probability of solvency is " + ("$1$" if claim.answer else "less than $1$")
        else:
            verdict = f"{'some' if claim.answer else 'no'} strategy stays solvent with probability $1$"
        return f"{verdict} from {self._place(claim.state)} with wealth ${exactly(claim.wealth)}$", [row]

    def _game(self, key: str, state: str, given: GameRow, beta: mpq | None) -> Clause:
        name, (a, b) = self._name(state), given.value
        value = Surd(a) if beta is None else Surd(a, b, beta)  # Beside a mean payoff stands its bias.
        row = self._row(key, f"V({name})", value.a, value.a)
        if value.b:
            digits = 6 if self._digits is None else self._digits
            lower, upper = value.enclosure(mpq(1, 10 ** (digits + 6)))
            short = len(exactly(value.a) + exactly(value.b) + exactly(value.beta)) <= SHORT
            row = Row(key, row.quantity, *ends(lower, upper, digits), _surd(value) if short else None)
        return f"the value of state {name} {row.predicate}", [row]


def _surd(value: Surd) -> str:
    r"""The number itself, for mathematical mode.

    >>> print(_surd(Surd(1, "-1/3", "1/2")), _surd(Surd(0, 1, "9/10")), _surd(Surd(0, 1, "1/4")), sep="; ")
    1 - (1/3)\sqrt{0.5}; \sqrt{0.9}; 0.5
    """
    return spelled(value, exactly, lambda size: f"({size})" if "/" in size else size, r"\sqrt{%s}")
