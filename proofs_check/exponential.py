"""Lower bounds on exp, in which every rounding is down. An upper bound on exp(x) is 1 over a lower one at -x."""

from functools import cache


class Exp:
    def __init__(self, bits: int) -> None:
        self.bits, self.one, self.table = bits, 2**bits, cache(self.by_squaring)  # An integer x stands for x/one.

    def by_squaring(self, k: int) -> int:
        """At x = k/64. For y = x / 2**n, exp(y) >= 1 + y > 0, and that is squared n times, in multiples of 1/4**n."""
        n = self.bits + 2 * k.bit_length()
        power = 4**n + k * 2**n // 64
        for _ in range(n):
            power = power * power >> 2 * n
        return power * self.one >> 2 * n

    def below(self, x: int) -> int:
        """exp(k/64 + r) >= exp(k/64) * (1 + r + r**2/2 + ...) for r >= 0. Far out, a smaller x will do, or else 0."""
        k, r = divmod(min(x, self.bits * self.one), self.one // 64)
        total, term, n = 0, self.table(k) if k > -64 * self.bits else 0, 1
        while term:
            total, term, n = total + term, (term * r >> self.bits) // n, n + 1
        return total
