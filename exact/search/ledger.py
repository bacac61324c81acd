"""The accounts of a search: how large and how dear a proof may get, and which limit has held it back."""

import time

from proofs_check.sizes import limit

from ..budget import Budget
from .drafts.draft import Draft
from .price import Price
from .problem import Problem

# Memory, in bytes, as measured on the benchmarks. With lower figures a search would outgrow its budget.
BASE_BYTES = 300 * 2**20  # What Python and the compiled kernel take before the first cell.
BYTES_PER_CELL = 1_800  # Most of it is the certificate, and the checker's copy of it.
BYTES_PER_TERM = 300  # The checker merges the cells of all the outcomes of one action at once.
BYTES_PER_ACTION = 60  # The kernel keeps a row for each cell and action.
LEAST_SHARE = 4  # A budget that `BASE_BYTES` would use up still leaves this part of itself to the cells.
LONG_SHARE = 3  # This part of it may go to the digits that exact work adds to the checker's integers.

# What a cell counts against the checker's own limits.
SPARE_PIECES = 100  # In each state, for exact steps.
FILE_BYTES, SUM_BYTES = 120, 64  # In the file, and for each term of the checker's sums.
READS = 4  # For each outcome of its state: two curves, on both sides of the inequality.

GRACE, GRACE_SHARE = 0.3, 0.04  # In seconds, and of the search's time. A better proof may end that much too late.


class Ledger:
    """`reserve` is the seconds that a check of the best proof takes. Without a time limit every check is free."""

    def __init__(self, problem: Problem, of_shortfall: bool) -> None:
        arena, self.budget = problem.arena, problem.budget
        states, actions, memory = len(arena.states), sum(map(len, arena.actions.values())), self.budget.memory
        per_cell = BYTES_PER_CELL + (BYTES_PER_TERM * arena.widest + BYTES_PER_ACTION * actions) // states
        self.memory_cells = max(memory - BASE_BYTES, memory // LEAST_SHARE) // per_cell
        self.most_cells = min(
            self.memory_cells,
            limit("pieces") // 2 - SPARE_PIECES * states,  # A cell is a piece of each of the two curves.
            limit("bytes") // max(FILE_BYTES, SUM_BYTES * (arena.widest + 1) // states),
            limit("work") // (READS * arena.size // states),
        )
        self.price, self.started = Price(arena, self.budget, of_shortfall), time.monotonic()
        self.reserve = 0.0
        self.too_large = self.too_slow = False  # Whether a better proof was dropped for its size, or for its check.

    @property
    def has_time(self) -> bool:
        """For more work, which would at least double the cost of the check."""
        return not self.budget.spent(2 * self.reserve)

    def has_room_for(self, draft: Draft) -> bool:
        # `certify` retries with a higher limit on bytes, so a proof may pass that one twice over.
        return draft.long_bytes <= min(self.budget.memory // LONG_SHARE, 2 * limit("bytes"))

    def can_pay(self, price: float) -> bool:
        """Whether a check of so many seconds would end in time. After Ctrl-C the best proof is wanted at any price."""
        grace = GRACE + GRACE_SHARE * (time.monotonic() - self.started)
        return price <= self.reserve + GRACE or self.budget.stopped or not self.budget.spent(price - grace)

    def obstacle(self) -> str:
        """Why the search stopped short of its goals."""
        if self.too_slow or is_nearly_spent(self.budget, self.reserve):
            return self.budget.reason()
        if self.too_large:
            return "a finer proof would pass the limit on bytes or the memory budget"
        if self.most_cells < self.memory_cells:
            return "the curves reached the limit on pieces, bytes or work, or the finest lattice"
        return f"the search reached its memory budget of {self.budget.memory >> 20} MB or its finest lattice"


def is_nearly_spent(budget: Budget, price: float) -> bool:
    """Whether the time left would not pay for a second of search, and then for a check of twice this price."""
    return budget.spent(2 * price + 1)
