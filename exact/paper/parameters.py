"""The depth n and the step λ of the unfolding. `span` is the paper's U(M) - L(M), and `slack` is its ε."""

from gmpy2 import mpq

from ..fixed_points.bounds import Vectors
from ..numbers import ceil

__all__ = ["depth_for", "paper_step", "sufficient_step"]


def span_of(vectors: Vectors) -> mpq:
    return max(vectors.U.values()) - min(vectors.L.values())


def depth_for(interest: mpq, span: mpq, slack: mpq) -> int:
    """The least n >= 1 with ρⁿ >= 4 span / slack: the paper's ⌈(log span + log 1/ε + 2) / log ρ⌉, where that is one.

    >>> depth_for(mpq(2), mpq(16), mpq(1, 16)), depth_for(mpq(2), mpq(0), mpq(1, 16))
    (10, 1)
    """
    ratio = 4 * span / slack
    if ratio <= interest:
        return 1
    from flint import arb, ctx, fmpq

    saved = ctx.prec
    try:
        while True:
            top, bottom = (arb(fmpq(int(x.numerator), int(x.denominator))).log() for x in (ratio, interest))
            quotient = top / bottom
            if (depth := quotient.ceil().unique_fmpz()) is not None:
                return int(depth)
            # No precision separates a tie, but ρⁿ = ratio needs an n so small that the power is cheap.
            if (near := quotient.unique_fmpz()) is not None and near <= int(ratio.numerator).bit_length():
                return int(near) + (interest ** int(near) < ratio)
            ctx.prec *= 2
    finally:
        ctx.prec = saved


def paper_step(depth: int, span: mpq, slack: mpq) -> mpq:
    """The paper's λ = 1 / ⌈64 n span² / ε³⌉, taken as 1 if the span is 0.

    >>> print(paper_step(10, mpq(16), mpq(1, 16)))
    1/671088640
    """
    return mpq(1, max(1, ceil(64 * depth * span**2 / slack**3)))


def sufficient_step(interest: mpq, slack: mpq) -> mpq:
    """λ = ε (ρ - 1) / (2 ρ), which is fine enough for the main theorem at any depth.

    The roundings of a whole run are worth λ + λ/ρ + λ/ρ² + ... at its start, and that is ε/2.

    >>> print(sufficient_step(mpq(2), mpq(1, 16)))
    1/64
    """
    return slack * (interest - 1) / (2 * interest)
