"""Why numbers were refuted. A hint is proved like a verdict, and changes none.

Every convention is first tried on a few rows with a wide window, which coarse curves decide. The survivors are then
tried on all refuted rows at the user's tolerance. Pairs follow if single conventions leave rows unexplained.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, islice
from typing import Any

from gmpy2 import mpq

from ..budget import Budget
from ..errors import InputError
from ..kinds.entropic import Entropic
from ..model import under_policy
from ..numbers import is_finite, significant
from ..queries.question import Question
from .conventions import CONVENTIONS, LOWER_QUANTILE, Convention, read_as
from .decide import Assertion, decide
from .verdicts import Hint, Verdict
from .window import CONFIRMED, ERROR, REFUTED, Window

SAMPLES = 6  # Rows of each query on which every convention is tried.
FAR = 10  # A number this many tolerances off is unlikely to fit another convention by chance.
CLOSER = 20  # The wide window is this many times narrower than the number's error.

Candidate = tuple[Convention, ...]


def find_hints(rows: list[Verdict], assertions: list[Assertion], budget: Budget) -> list[Hint]:
    return _Inquiry(rows, assertions, budget).hints()


class _Inquiry:
    def __init__(self, rows: list[Verdict], assertions: list[Assertion], budget: Budget) -> None:
        self.rows, self.assertions, self.budget = rows, assertions, budget
        self.has_controller = "controller" in assertions[0].question.chain.fields()
        self.sizes = Counter(row.query for row in rows if row.verdict != ERROR)
        self.errors = {
            i: row.distance
            for i, row in enumerate(rows)
            if row.verdict == REFUTED and row.distance and is_finite(row.distance)
        }

    def hints(self) -> list[Hint]:
        suspects = unexplained = self.telling(self.errors)
        proved: dict[Candidate, list[int]] = {}
        closer: dict[Candidate, list[int]] = {}
        for size in (1, 2):
            samples = self.samples(unexplained)
            near = self.fitting(dict.fromkeys(combinations(CONVENTIONS, size), samples), widely=True)
            fits = self.fitting({each: self.alike(found, suspects) for each, found in near.items()}, widely=False)
            proved |= {each: rows for each, found in fits.items() if (rows := self.convincing(each, found))}
            closer |= {each: rows for each, found in near.items() if (rows := self.persuasive(found, samples))}
            unexplained = sorted(set(unexplained).difference(*proved.values()))

        hints = [self.hint(each, found, True) for each, found in _best(proved).items()]
        left = set(unexplained)
        closer = {each: found for each, found in closer.items() if 2 * len(left.intersection(found)) > len(found)}
        hints += [self.hint(each, found, False) for each, found in list(_best(closer).items())[:1]]
        return hints + list(self.offset(unexplained)) + list(self.nested(set(self.errors).difference(*proved.values())))

    def nested(self, unexplained: set[int]) -> Iterator[Hint]:
        said = {i: self.assertions[i] for i in sorted(unexplained)}
        if entropic := {i: each for i, each in said.items() if isinstance(each.question.traits, Entropic)}:
            from .nested import nested_hint

            yield from nested_hint(self.rows, entropic, self.budget)

    def alike(self, examples: list[int], indices: list[int]) -> list[int]:
        """The rows that have the query of one of the examples."""
        queries = {self.rows[i].query for i in examples}
        return [i for i in indices if self.rows[i].query in queries]

    def telling(self, indices: Iterable[int]) -> list[int]:
        """The rows of those queries in which they are most of the rows, or in which one is far off."""
        indices = list(indices)
        counts = Counter(self.rows[i].query for i in indices)
        queries = {query for query, count in counts.items() if 2 * count > self.sizes[query]}
        queries |= {self.rows[i].query for i in indices if self.errors[i] >= FAR * self.assertions[i].window.radius}
        return [i for i in indices if self.rows[i].query in queries]

    def convincing(self, candidate: Candidate, found: list[int]) -> list[int]:
        """Zero fits many conventions by chance, so it counts only if nothing else is left to explain."""
        if all(self.assertions[i].window.verdict(mpq(0), mpq(0)) == CONFIRMED for i in found):
            on_plateaus = candidate == (LOWER_QUANTILE,)
            if not on_plateaus and len(found) < len(self.alike(found, list(self.errors))):
                return []
        return self.telling(found)

    def samples(self, indices: list[int]) -> list[int]:
        """For each query, rows from the worst downward."""
        chosen = []
        for query in self.sizes:
            group = sorted((i for i in indices if self.rows[i].query == query), key=lambda i: -self.errors[i])
            chosen += group[:: max(1, len(group) // SAMPLES)][:SAMPLES]
        return chosen

    def persuasive(self, found: list[int], samples: list[int]) -> list[int]:
        """A wide window is evidence only if it holds for most samples, and for three different numbers."""
        enough = 2 * len(found) > len(self.alike(found, samples)) and len({self.rows[i].value for i in found}) >= 3
        return sorted(found) if enough else []

    def widened(self, index: int) -> Assertion:
        said, value, radius = self.assertions[index], self.rows[index].value, self.errors[index] / CLOSER
        low, high = said.window
        return said._replace(window=Window(min(low, value - radius), max(high, value + radius)))

    def fitting(self, tried: dict[Candidate, list[int]], widely: bool) -> dict[Candidate, list[int]]:
        """For each candidate that fits any of its rows, those rows."""
        found: dict[Candidate, list[int]] = {candidate: [] for candidate in tried}
        for changes in dict.fromkeys(map(_remodelling, tried)):
            attempts = [
                (candidate, i, needed)
                for candidate, indices in tried.items()
                if _remodelling(candidate) == changes
                for i in indices
                if (needed := read_as(candidate, self.widened(i) if widely else self.assertions[i]))
            ]
            # A controller reads the gains, so it would not be the same policy in a model with other ones.
            if attempts and not self.budget.spent() and not (changes and self.has_controller):
                asked = {question.model: question for *_, needed in attempts for question, _ in needed}
                changed = {model: _remodelled(question, changes) for model, question in asked.items()}
                flat = [
                    Assertion(replace(question, **changed[question.model]), window)
                    for *_, needed in attempts
                    for question, window in needed
                ]
                try:
                    rulings = iter(decide(flat, self.budget))
                except InputError:  # With the other sign, a cycle may gain for ever.
                    continue
                for candidate, i, needed in attempts:
                    if {ruling.verdict for ruling in islice(rulings, len(needed))} == {CONFIRMED}:
                        found[candidate].append(i)
        return {candidate: rows for candidate, rows in found.items() if rows}

    def hint(self, candidate: Candidate, found: list[int], confirmed: bool) -> Hint:
        queries = list(dict.fromkeys(self.rows[i].query for i in found))
        total = sum(self.rows[i].query in queries for i in self.errors)
        numbers, words = f"refuted {', '.join(queries)}", ", and ".join(map(str, candidate))
        if not confirmed:
            text = (
                f"{len(found)} sampled {numbers} numbers come at least {CLOSER} times closer, though they are not"
                f" confirmed, if {words}."
            )
        elif total == 1:
            text = f"The {numbers} number fits another convention: {words}."
        else:
            share = "All" if len(found) == total else f"{len(found)} of the"
            text = f"{share} {total} {numbers} numbers fit{'s' * (len(found) == 1)} another convention: {words}."
        return Hint(tuple(each.name for each in candidate), tuple(found), confirmed, text)

    def offset(self, unexplained: list[int]) -> Iterator[Hint]:
        """Means that are all off by nearly the same amount."""
        found = [i for i in unexplained if self.rows[i].query == "mean"]
        if len(found) < self.sizes["mean"] or len({self.rows[i].state for i in found}) < 2:
            return
        errors = [mpq(self.rows[i].value) - self.rows[i].lower for i in found]
        least = min(map(abs, errors))
        if max(errors) - min(errors) <= least / CLOSER:
            text = (
                f"The means are all too {'high' if errors[0] > 0 else 'low'} by nearly the same amount, about"
                f" {significant(least, 3, 'down')}. Value iteration that stops on the span of its changes returns such"
                " numbers: the policy has settled and the values have not."
            )
            yield Hint(("offset",), tuple(found), False, text)


def _remodelling(candidate: Candidate) -> Candidate:
    return tuple(each for each in candidate if each.remodel)


def _best(fits: dict[Candidate, list[int]]) -> dict[Candidate, list[int]]:
    """Most rows first, without those whose rows are all explained by a wider or a simpler candidate."""

    def rank(candidate: Candidate) -> tuple[int, int]:
        return -len(fits[candidate]), len(candidate)

    kept: dict[Candidate, list[int]] = {}
    for candidate in sorted(fits, key=rank):
        if set(fits[candidate]).difference(*(rows for other, rows in kept.items() if rank(other) < rank(candidate))):
            kept[candidate] = fits[candidate]
    return kept


def _remodelled(question: Question, changes: Candidate) -> dict[str, Any]:
    """The fields of a question that differ in the program's model."""
    model = question.model
    for change in filter(None, (each.remodel for each in changes)):
        model = change(model)
    policy = question.chain.weights or question.chain.memory
    return {"model": model, "chain": under_policy(model, policy)} if changes else {}
