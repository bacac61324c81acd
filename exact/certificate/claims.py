"""The claims of an accepted certificate as typed values. Every number that is shown comes from an `Enclosed`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeAlias

from gmpy2 import mpq

from proofs_check.enclosures import FIELDS

from ..errors import DRAWN
from ..numbers import read_end, width_of

Json = dict[str, Any]
BOUNDS = ("L", "W1", "U")


class Enclosed(NamedTuple):
    """``lower <= truth <= upper``, for one number of some `kind`: a key of `kinds.KINDS`.

    `level` is the probability, wealth, risk or threshold that it is asked at. With `slack` more wealth, the strategy
    attains `upper`. `wealth` is the claim's field of that name, if any. An area may be that `between` two wealths.
    """

    kind: str
    state: str
    level: mpq | None
    lower: mpq
    upper: mpq
    discount_first: bool = False
    slack: mpq | None = None
    wealth: mpq | None = None
    between: tuple[mpq, ...] | None = None

    @property
    def width(self) -> mpq:
        return width_of(self.lower, self.upper)


class BoundsRow(NamedTuple):
    L: mpq
    W1: mpq
    U: mpq
    action: str

    @classmethod
    def of(cls, row: Json) -> "BoundsRow":
        return cls(mpq(row["L"]), mpq(row["W1"]), mpq(row["U"]), row["action"])


class MeanRow(NamedTuple):
    """The mean of a state lies between the two ends, and the action attains the lower one."""

    lower: mpq
    upper: mpq
    action: str

    @classmethod
    def of(cls, row: Json) -> "MeanRow":
        lower, upper = (read_end(row["mean"]),) * 2 if "mean" in row else map(read_end, (row["lower"], row["upper"]))
        return cls(lower, upper, row["action"])

    def to_json(self, is_exact: bool) -> Json:
        ends = {"mean": str(self.lower)} if is_exact else {"lower": str(self.lower), "upper": str(self.upper)}
        return ends | {"action": self.action}


class GameRow(NamedTuple):
    """The `value` is (a, b), for a + b√β. Without a discount it is a mean payoff and a bias."""

    value: tuple[mpq, mpq]
    move: str


@dataclass(frozen=True)
class Enclosures:
    """One number, or a list of them that share a proof."""

    members: tuple[Enclosed, ...]
    is_list: bool


@dataclass(frozen=True)
class BoundsTable:
    KINDS: ClassVar = BOUNDS
    rows: Mapping[str, BoundsRow]

    def number(self, kind: str, state: str) -> Enclosed:
        bound = self.rows[state][BOUNDS.index(kind)]
        return Enclosed(kind, state, None, bound, bound)


@dataclass(frozen=True)
class MeanTable:
    KINDS: ClassVar = ("mean",)
    rows: Mapping[str, MeanRow]
    is_exact: bool
    discount_first: bool

    def number(self, kind: str, state: str) -> Enclosed:
        return Enclosed(kind, state, None, *self.rows[state][:2], self.discount_first)


@dataclass(frozen=True)
class Decided:
    """Whether `wealth` is at least W(state, 1)."""

    state: str
    wealth: mpq
    answer: bool


@dataclass(frozen=True)
class GameTable:
    """`beta` is the square of the discount, or None for mean payoffs."""

    rows: Mapping[str, GameRow]
    beta: mpq | None


Claim: TypeAlias = Enclosures | BoundsTable | MeanTable | Decided | GameTable


def read_claim(claim: Json, model: Json) -> Claim:
    if "start" in claim:
        claim = _drawn(claim)
    match claim["kind"]:
        case "list":
            return Enclosures(tuple(map(_enclosed, claim["claims"])), is_list=True)
        case kind if kind in FIELDS:
            return Enclosures((_enclosed(claim),), is_list=False)
        case "bounds":
            return BoundsTable({state: BoundsRow.of(row) for state, row in claim["states"].items()})
        case "mean" | "mean_enclosure" as kind:
            means = {state: MeanRow.of(row) for state, row in claim["states"].items()}
            return MeanTable(means, kind == "mean", claim.get("discount_first", False))
        case "sure":
            return Decided(claim["state"], mpq(claim["wealth"]), claim["answer"])
        case "game" | "mean_payoff":
            rows = {s: GameRow(tuple(map(mpq, row["value"])), row["move"]) for s, row in claim["states"].items()}
            return GameTable(rows, term(model, "discount_squared"))
        case kind:
            raise NotImplementedError(f"The checker accepts a {kind} claim, but nothing reads one.")


def _drawn(claim: Json) -> Json:
    """The claim with `DRAWN` for its state."""
    if "states" in claim:
        return claim | {"states": {DRAWN: claim["states"][DRAWN]}}
    return claim | ({"claims": list(map(_drawn, claim["claims"]))} if "claims" in claim else {"state": DRAWN})


def term(fields: Json, name: str) -> mpq | None:
    """A rational that may be absent."""
    return None if (entry := fields.get(name)) is None else mpq(entry)


def _enclosed(claim: Json) -> Enclosed:
    kind, state = claim["kind"], claim["state"]
    if "area" in claim:
        return Enclosed(
            kind, state, None, mpq(0), mpq(claim["area"]), between=tuple(map(mpq, claim.get("between", ()))) or None
        )
    level, lower, upper = (read_end(claim[name]) for name in (FIELDS[kind][0][0], "lower", "upper"))
    first = claim.get("discount_first", False)
    return Enclosed(kind, state, level, lower, upper, first, term(claim, "slack"), term(claim, "wealth"))
