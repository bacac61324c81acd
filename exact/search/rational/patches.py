"""Exact backups of the shortfall D on windows of wealth, on top of the proposed curves.

Replacing a curve by its Bellman image on any window keeps its family valid. If all runs from the window around the best
starting wealth soon leave the range from L to W1, doing so backwards along them makes the answer exact.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import reduce

from gmpy2 import mpq

from ...certificate import Json
from ...certificate.claims import MeanRow
from ..drafts.band import Band
from ..drafts.curve import Curve, common_bits
from ..drafts.lattice import LatticeCurve
from ..problem import Problem
from ..work import Effort
from .polyline import Piece, cut, envelope, image, spliced, stays_under

Window = tuple[str, mpq, mpq]
MOST_DEPTH = 200  # Steps. A window that is still open after them is circling, and would use up all the effort.
PIECE = 4  # A piece of an image costs as much as reading so many outcomes, for each word of its numbers.
WORD = 64
COPIES = 16  # Splicing copies so many pieces of a curve in the time of one outcome.
# A wedge is so many times as wide as the window that needs it, and has this share of the true slope.
WEDGES = (1, mpq(1)), (64, mpq(99, 100)), (16, mpq(9, 10)), (4, mpq(3, 4)), (2, mpq(1, 2)), (1, mpq(1, 4))


class Patched:
    """One family of curves. With `tails`, each is at least as good as the line x + mean / rho up to some wealth."""

    def __init__(self, curves: Callable[[str], LatticeCurve], is_lower: bool) -> None:
        self.curves, self.sign = curves, 1 if is_lower else -1
        self.tails: dict[str, tuple[mpq, Piece]] = {}
        self.exact: dict[str, Curve] = {}

    def curve(self, state: str) -> Curve:
        if state not in self.exact:
            curve = Curve.from_json(self.curves(state).to_json([]))
            self.exact[state] = self._with_tail(curve, *self.tails[state]) if self.tails else curve
        return self.exact[state]

    def _with_tail(self, curve: Curve, end: mpq, line: Piece) -> Curve:
        begin = min(curve.starts[0], end) - 1
        pieces = envelope([line._replace(start=begin)], cut(curve, begin, end), end, self.sign)
        curve = spliced(curve, pieces, end)
        actions = curve.actions and [pieces[0].action, *curve.actions[1:]]
        return Curve(curve.starts, [curve.heights[1], *curve.heights[1:]], curve.slopes, actions)

    def pieces(self, state: str) -> int:
        return len((self.curve(state) if self.tails else self.curves(state)).starts)

    def bits(self) -> dict[str, int]:
        """Of the checker's common denominators."""
        curves = {state: self.curve(state) for state in self.tails}
        return {state: common_bits([c.starts, c.heights + c.slopes]) for state, c in curves.items()}

    def to_json(self, state: str) -> Json:
        return self.curve(state).to_json() if self.tails else self.curves(state).to_json([])


class Patches(Effort):
    """Both families. Pieces count against the effort too."""

    def __init__(self, problem: Problem, band: Band) -> None:
        super().__init__(problem)
        self.band = band
        self.lower, self.upper = Patched(band.lower, True), Patched(band.upper, False)
        self.levels: list[list[Window]] = []
        self.at_sure: dict[str, mpq] = {}  # How far windows reach below W1, in the states where they were cut there.
        self.needs_means = False

    def unfold(self, root: Window, effort: int, *, prune: bool, stop_at_sure: bool) -> bool:
        """Follow a window forward. True if all its runs end, with or without those that meet W1."""
        self.effort, self.levels, self.at_sure, self.needs_means = effort, [], {}, False
        (L, W1, *_), waiting = self.vectors, {root[0]: [root[1:]]}
        while waiting and len(self.levels) < MOST_DEPTH:
            level, waiting = (
                [(s, *window) for s, each in waiting.items() for window in _joined(each)],
                defaultdict(list),
            )
            self.levels.append([])
            for state, begin, end in level:
                self.needs_means |= begin < L[state] < W1[state]
                begin, end = max(begin, L[state]), min(end, W1[state])
                if begin < end and stop_at_sure and end == W1[state]:
                    self.at_sure[state] = max(self.at_sure.get(state, 0), end - begin)
                elif begin < end:
                    self.levels[-1].append((state, begin, end))
                    for action, outcomes in self.arena.actions[state].items():
                        self.effort -= len(outcomes)
                        if not (prune and all(self._is_worse(state, action, x) for x in (begin, end))):
                            for o in outcomes:
                                waiting[o.target].append((o.after(begin), o.after(end)))
                if self.exhausted:
                    return False
        return not waiting

    def _is_worse(self, state: str, action: str, wealth: mpq) -> bool:
        rho, outcomes = self.arena.interest, self.arena.actions[state][action]
        most = sum(o.probability * self.band.upper(o.target).at(o.after(wealth)) for o in outcomes)
        return most < rho * self.band.lower(state).at(wealth)

    def lay_tails(self, means: dict[str, MeanRow] | None, whole: bool = False) -> None:
        """Below L every run stays below L, so there lines of slope 1 justify one another.

        Without `means`, L and W1 bound them. The upper lines hold everywhere, and go over the `whole` curves if asked.
        """
        (L, W1, _, sure), rho = self.vectors, self.arena.interest
        rows = means or {s: MeanRow(-rho * W1[s], -rho * L[s], action) for s, action in sure.items()}
        self.lower.tails = {s: (L[s], Piece(L[s], row.lower / rho, mpq(1), row.action)) for s, row in rows.items()}
        self.upper.tails = {
            s: ((W1 if whole else L)[s], Piece(L[s], row.upper / rho, mpq(1))) for s, row in rows.items()
        }
        self.lower.exact, self.upper.exact = {}, {}

    def lay_wedges(self) -> bool:
        """Just below W1 a run can circle for ever, so backups alone never make D exact there. It is linear, though."""
        slopes, W1, before = self.ties.staying(self.at_sure), self.vectors.W1, self.upper.exact
        if not all(slopes.get(state) for state in self.at_sure):
            return False
        for target in {o.target for state in slopes for each in self.arena.actions[state].values() for o in each}:
            self.upper.curve(target)  # So that no try converts it again.
        for times, share in WEDGES:
            width, self.upper.exact = times * max(self.at_sure.values()), dict(before)
            windows = [(s, W1[s] - width, W1[s]) for s, slope in slopes.items() if slope]
            for state, begin, end in windows:
                curve, slope = self.upper.curve(state), share * slopes[state]
                wedge = envelope([Piece(begin, -slope * end, slope)], cut(curve, begin, end), end, -1)
                self.upper.exact[state] = spliced(curve, wedge, end)
            if all(
                not self.exhausted and stays_under(self._image(self.upper, s, a, b), cut(self.upper.curve(s), a, b), b)
                for s, a, b in windows
            ):
                return True
        self.upper.exact = before
        return False

    def back_up(self) -> None:
        for state, begin, end in (window for level in reversed(self.levels) for window in level):
            if self.exhausted:
                return
            for side in (self.lower, self.upper):
                side.exact[state] = spliced(side.curve(state), self._image(side, state, begin, end), end)

    def _image(self, side: Patched, state: str, begin: mpq, end: mpq) -> list[Piece]:
        options = []
        for action, outcomes in self.arena.actions[state].items():
            terms = [(side.curve(o.target), o.probability, o.gain) for o in outcomes]
            options.append(image(terms, self.arena.interest, begin, end, action if side is self.lower else ""))
            self.effort -= PIECE * (
                len(terms) + sum(1 + each.start.denominator.bit_length() // WORD for each in options[-1])
            )
            self.effort -= len(side.curve(state).starts) // COPIES
        return reduce(lambda one, other: envelope(one, other, end, 1), options)


def _joined(windows: list[tuple[mpq, mpq]]) -> list[tuple[mpq, mpq]]:
    joined: list[tuple[mpq, mpq]] = []
    for begin, end in sorted(windows):
        if joined and begin <= joined[-1][1]:
            begin, end = joined[-1][0], max(joined.pop()[1], end)
        joined.append((begin, end))
    return joined
