"""One end of a Clopper-Pearson confidence interval. It serves estimates only, so floats will do."""

import math


def share_at_least(successes: int, trials: int, tail: float) -> float:
    """The p at which this many successes or more have probability `tail`, for a tail below 1/2.

    >>> round(share_at_least(10, 10, 0.025) ** 10, 9)
    0.025
    """
    low, high = 0.0, successes / trials
    for _ in range(60 if successes else 0):
        middle = (low + high) / 2
        if middle < 1 and _tail(successes, trials, middle) < tail:
            low = middle
        else:
            high = middle
    return low


def _tail(successes: int, trials: int, p: float) -> float:
    """With p at most the observed share the terms only shrink, so the sum can stop early."""
    ways = math.lgamma(trials + 1) - math.lgamma(successes + 1) - math.lgamma(trials - successes + 1)
    term = total = math.exp(ways + successes * math.log(p) + (trials - successes) * math.log1p(-p))
    for count in range(successes, trials):
        term *= (trials - count) / (count + 1) * p / (1 - p)
        if term <= total * 1e-17:
            break
        total += term
    return total
