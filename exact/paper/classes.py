"""The classes of λ-equivalent wealths of one state, numbered by integers so that a layer moves in bulk."""

from bisect import bisect_right

from gmpy2 import mpq

from ..numbers import ceil, floor


class WealthClasses:
    """Cell k holds the wealths in ((k - 1) λ, k λ] that lie in (L, U].

    Cell `lost`, just below the others, holds all wealths up to L. Cell `won`, just above them, holds all beyond U.
    """

    def __init__(self, low: mpq, high: mpq, step: mpq) -> None:
        self.low, self.high, self.step = low, high, step
        self.lost, self.won = floor(low / step), ceil(high / step) + 1

    def cell(self, wealth: mpq) -> int:
        if wealth <= self.low:
            return self.lost
        return self.won if wealth > self.high else ceil(wealth / self.step)

    def wealth(self, cell: int) -> mpq:
        """The largest wealth of a bounded cell, the paper's w_D."""
        return min(cell * self.step, self.high)


class Rounding:
    """Where x -> ρx + gain takes the cells of one grid in another."""

    def __init__(self, source: WealthClasses, target: WealthClasses, interest: mpq, gain: mpq) -> None:
        self.target = target
        self.last_lost, self.last_open = (
            floor((end - gain) / interest / source.step) for end in (target.low, target.high)
        )
        # ⌈ρk + gain/λ⌉ is (factor * k + shift) // divisor.
        offset = gain / source.step
        self.divisor = int(interest.denominator * offset.denominator)
        self.factor = int(interest * self.divisor)
        self.shift = int(offset * self.divisor) + self.divisor - 1
        # The top cell ends at U, which need not be a multiple of λ.
        self.top, self.top_image = source.won - 1, target.cell(interest * source.high + gain)

    def __call__(self, cells: list[int]) -> list[int]:
        """The image of each of some bounded cells, given in increasing order."""
        begin, end = bisect_right(cells, self.last_lost), bisect_right(cells, self.last_open)
        factor, shift, divisor = self.factor, self.shift, self.divisor
        images = [self.target.lost] * begin
        images += [(factor * cell + shift) // divisor for cell in cells[begin:end]]
        images += [self.target.won] * (len(cells) - end)
        if cells[-1] == self.top:
            images[-1] = self.top_image
        return images
