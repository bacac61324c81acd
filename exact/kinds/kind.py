"""What a kind of question must have. No part has a default, so a kind that lacks one fails in mypy and on import."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

from gmpy2 import mpq

from ..certificate import Json
from ..certificate.claims import Claim, Enclosed, Enclosures
from ..errors import show
from ..goals import Enough, Goal, Proved
from ..numbers import plain

Unit: TypeAlias = Literal["money", "probability"]


class Level(NamedTuple):
    """The number at which a question is asked: its `field` in a claim, and how to `read` it."""

    field: str
    noun: str
    read: Callable[[Any], mpq]
    unit: Unit | Literal["per money"]


class Asked(NamedTuple):
    """A question, as far as its kind needs to know it. Its amounts of money are wealths times `scale`."""

    state: str
    level: mpq | None
    tol: mpq | None
    slack: mpq | None
    discount_first: bool
    scale: mpq


class Words(NamedTuple):
    """How one number is said: as text, as a LaTeX `formula`, and as a `clause` of a LaTeX sentence.

    They are templates with ``%(state)s`` and ``%(level)s``. `report.latex.claims` lists what else the last two may use.
    """

    notation: str
    formula: str
    clause: str


class Axes(NamedTuple):
    """The titles of a picture of answers against their levels. Risks may get a logarithmic axis."""

    across: str
    up: str
    of_risks: bool


class Column(NamedTuple):
    """The heading of a table's column at ``%(level)s``, as text and in LaTeX. With no level there are no `axes`.

    `better` is 1 if the best strategy makes the number largest, -1 if it makes it least, and 0 if it is no optimum.
    """

    text: str
    latex: str
    better: Literal[-1, 0, 1]
    axes: Axes | None


@dataclass(frozen=True, kw_only=True)
class Kind(ABC):
    """If it is `of_return`, its amounts are discounted returns and not wealths. `takes` lists its further options."""

    name: str
    level: Level | None
    of_return: bool
    needs_plain: bool
    takes: tuple[str, ...]

    @abstractmethod
    def fields(self, asked: Asked) -> Json:
        """The claim that answers the question, without the answer, the horizon and the policy."""

    @abstractmethod
    def is_answered_by(self, claim: Claim, asked: Asked) -> bool:
        """Whether an accepted claim is about the question, apart from its model, horizon and policy."""


@dataclass(frozen=True, kw_only=True)
class Named(Kind):
    """Its answer is a number in some `unit`. With a `column`, `compare` and `batch` can ask for it."""

    unit: Unit
    words: Words
    column: Column | None


@dataclass(frozen=True, kw_only=True)
class Searched(Named):
    """A search encloses its number, and finds a strategy with it."""

    # Companies whose questions may each be exact by a table of their own, or would each have to check all the rows.
    ALONE: ClassVar = "sure", "probability", "erm", "evar"

    @abstractmethod
    def goal(self, asked: Asked, enough: Enough | None) -> Goal:
        """In terms of wealth. `enough` judges enclosures in the question's own units."""

    @abstractmethod
    def answer(self, asked: Asked, proved: Proved) -> Json:
        """The fields of the claim that follow from what was proved of that goal."""

    @abstractmethod
    def start(self, claim: Enclosed, scale: mpq) -> mpq | None:
        """The wealth from which the strategy attains the claim, if there is a single one."""

    @abstractmethod
    def company(self, asked: Asked) -> str:
        """Questions of one company can share a proof."""

    def fields(self, asked: Asked) -> Json:
        level = {self.level.field: str(asked.level)} if self.level else {}
        convention = {"discount_first": asked.discount_first} if self.of_return else {}
        return {"kind": self.name, "state": asked.state, **level, **convention}

    def is_answered_by(self, claim: Claim, asked: Asked) -> bool:
        if not isinstance(claim, Enclosures) or claim.is_list:
            return False
        [one] = claim.members
        about = one.kind, one.state, one.level, one.discount_first
        return about == (self.name, asked.state, asked.level, asked.discount_first)


def return_factor(interest: mpq, discount_first: bool) -> mpq:
    """A run stays solvent from wealth x exactly when its return is at least -x times this factor."""
    return mpq(1) if discount_first else interest


def is_return(kind: Named) -> bool:
    """Whether its number is an amount of return, and so minus a cost."""
    return kind.of_return and kind.unit == "money"


def scale_of(kind: Kind, interest: mpq | None, discount_first: bool) -> mpq:
    """The kind's amounts of money are wealths times this."""
    return -return_factor(interest, discount_first) if kind.of_return else mpq(1)


def notation(kind: Named, state: str, level: mpq | str | None, horizon: int | None, is_worst: bool = False) -> str:
    """A number in the paper's symbols. The horizon follows its last argument, and a level may be a variable."""
    more = ("" if horizon is None else f", horizon {horizon}") + ", worst strategy" * is_worst
    if level is None:
        return kind.words.notation % {"state": show(state) + more}
    return kind.words.notation % {
        "state": show(state),
        "level": (level if isinstance(level, str) else plain(level)) + more,
    }
