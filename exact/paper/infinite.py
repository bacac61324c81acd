"""The example in which infinitely many wealths between L and U can be reached."""

from collections.abc import Iterator

from gmpy2 import mpq

from ..model import Model

__all__ = ["infinite_example", "wealths"]


def infinite_example() -> Model:
    """One state, interest 3/2, and actions a and b with gains 1/2 and -1/2. So L = -1 and U = 1."""
    return Model([("s", "a", "s", 1, "1/2"), ("s", "b", "s", 1, "-1/2")], interest="3/2", initial="s")


def wealths() -> Iterator[tuple[mpq, str]]:
    """The run from 1/2 that stays in (0, 1): each wealth, and the action that is taken there.

    After n steps the wealth is an odd multiple of 1/2ⁿ⁺¹, so no two are equal.

    >>> from itertools import islice
    >>> [f"{wealth} {action}" for wealth, action in islice(wealths(), 4)]
    ['1/2 b', '1/4 a', '7/8 b', '13/16 b']
    """
    model, wealth = infinite_example(), mpq(1, 2)
    while True:
        after = {action: model.interest * wealth + outcome.gain for action, (outcome,) in model.actions["s"].items()}
        action = "a" if after["a"] < 1 else "b"
        yield wealth, action
        wealth = after[action]
