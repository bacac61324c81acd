"""Why numbers were refuted. A hint is proved like a verdict, and changes none.

Every convention is first tried on a few rows with a wide window, which coarse curves decide. The survivors are then
tried on all refuted rows at the user's tolerance. Pairs of conventions get the rows that no single one explains.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations

from gmpy2 import mpq

from ..budget import Budget
from ..model import Model
from ..policy import Policy
from .conventions import CONVENTIONS, Convention, Reading, read_as, with_costs
from .decide import decide
from .verdicts import Hint, Verdict, rounded
from .window import CONFIRMED, REFUTED, Window

SAMPLES = 6  # Rows of each query on which every convention is tried.
FAR = 10  # A number this many tolerances off is unlikely to fit another convention by chance.
CLOSER = 20  # The wide window is this many times narrower than the number's error.

Candidate = tuple[Convention, ...]


def find_hints(
    model: Model, rows: list[Verdict], readings: list[Reading], policy: Policy | None, budget: Budget
) -> list[Hint]:
    return list(_Inquiry(model, rows, readings, policy, budget).hints())


class _Inquiry:
    def __init__(
        self, model: Model, rows: list[Verdict], readings: list[Reading], policy: Policy | None, budget: Budget
    ) -> None:
        self.model, self.rows, self.readings, self.policy, self.budget = model, rows, readings, policy, budget
        self.sizes = Counter(row.query for row in rows)
        self.errors = {i: row.distance for i, row in enumerate(rows) if row.verdict == REFUTED and row.distance}

    def hints(self) -> Iterator[Hint]:
        unexplained = self.telling(self.errors)
        for size in (1, 2):
            samples = self.samples(unexplained)
            near = self.fitting(dict.fromkeys(combinations(CONVENTIONS, size), samples), widely=True)
            queries = {each: {self.rows[i].query for i in found} for each, found in near.items()}
            fits = self.fitting(
                {each: [i for i in unexplained if self.rows[i].query in queries[each]] for each in near}, widely=False
            )
            for candidate, found in fits.items():
                if found := self.telling(found):
                    yield self.hint(candidate, found, True)
                    unexplained = sorted(set(unexplained) - set(found))
            left, samples = set(unexplained), [i for i in samples if i in unexplained]
            for candidate, found in near.items():
                if found := self.unanimous([i for i in found if i in left], samples):
                    yield self.hint(candidate, found, False)
                    covered = {self.rows[i].query for i in found}
                    unexplained = [i for i in unexplained if self.rows[i].query not in covered]
        yield from self.offset(unexplained)

    def telling(self, indices: Iterable[int]) -> list[int]:
        """The rows of those queries in which they are most of the rows, or in which one is far off."""
        indices = list(indices)
        counts = Counter(self.rows[i].query for i in indices)
        queries = {query for query, count in counts.items() if 2 * count > self.sizes[query]}
        queries |= {self.rows[i].query for i in indices if self.errors[i] >= FAR * self.readings[i].window.radius}
        return [i for i in indices if self.rows[i].query in queries]

    def samples(self, indices: list[int]) -> list[int]:
        """For each query, rows from the worst downward."""
        chosen = []
        for query in self.sizes:
            group = sorted((i for i in indices if self.rows[i].query == query), key=lambda i: -self.errors[i])
            chosen += group[:: max(1, len(group) // SAMPLES)][:SAMPLES]
        return chosen

    def unanimous(self, found: list[int], samples: list[int]) -> list[int]:
        """A wide window is evidence only if it holds for every sample of a query, and for three different numbers."""
        missed = {self.rows[i].query for i in samples if i not in found}
        found = [i for i in found if self.rows[i].query not in missed and self.widened(i) != self.readings[i]]
        return sorted(found) if len({self.rows[i].value for i in found}) >= 3 else []

    def widened(self, index: int) -> Reading:
        reading, value, radius = self.readings[index], self.rows[index].value, self.errors[index] / CLOSER
        low, high = reading.window
        return reading._replace(window=Window(min(low, value - radius), max(high, value + radius)))

    def fitting(self, tried: dict[Candidate, list[int]], widely: bool) -> dict[Candidate, list[int]]:
        """For each candidate that fits any of its rows, those rows."""
        attempts = [
            (candidate, i, reading.costs, reading.trials())
            for candidate, indices in tried.items()
            for i in indices
            if (reading := read_as(candidate, self.widened(i) if widely else self.readings[i], self.model))
        ]
        for negated in (False, True):
            trials = [trial for *_, costs, each in attempts if costs == negated for trial in each]
            if trials and not self.budget.spent():
                decide(self.negated if negated else self.model, trials, self.policy, self.budget)
        found: dict[Candidate, list[int]] = {}
        for candidate, i, _, trials in attempts:
            if all(trial.verdict == CONFIRMED for trial in trials):
                found.setdefault(candidate, []).append(i)
        return found

    @cached_property
    def negated(self) -> Model:
        return with_costs(self.model)

    def hint(self, candidate: Candidate, found: list[int], confirmed: bool) -> Hint:
        queries = list(dict.fromkeys(self.rows[i].query for i in found))
        total = sum(self.rows[i].query in queries for i in self.errors)
        numbers, words = f"refuted {', '.join(queries)}", ", and ".join(each.words for each in candidate)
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
                f" {rounded(least, 'down')}. Value iteration that stops on the span of its changes returns such"
                " numbers: the policy has settled and the values have not."
            )
            yield Hint(("offset",), tuple(found), False, text)
