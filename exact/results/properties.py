"""The answer to a model checker's property, in that checker's own sign."""

from __future__ import annotations

from operator import ge, gt, le, lt

from gmpy2 import mpq

from ..certificate import Json
from ..display import html_block, unchecked
from ..numbers import describe, scaled
from .answers import Result

RELATIONS = {">=": ge, ">": gt, "<=": le, "<": lt}


class PropertyResult(Result):
    """A `Result` in the model checker's sign, as `exact.model_check` returns it.

    Its certificate is about the query that the property became, in which rewards are costs.

    Parameters
    ----------
    result : Result
        Of that query.
    formula : str
        The property, as Storm prints it.
    sign : int
        The property's value is the query's times this.
    bound : tuple, optional
        For a property that is true or false, its relation and its level, as in ``(">=", 1)``.

    Attributes
    ----------
    formula : str
    holds : bool or None
        For such a property, whether it holds. None if the enclosure does not tell, or if it asks for a value.
    """

    def __init__(self, result: Result, formula: str, sign: int = 1, bound: tuple[str, mpq] | None = None) -> None:
        vars(self).update(vars(result))
        self.formula, self._formula, self._bound = formula, formula, bound
        low, high = sorted(scaled(end, sign) for end in result._ends)
        self.lower, self.upper = self._ends = low, high
        verdicts = {RELATIONS[bound[0]](end, bound[1]) for end in self._ends} if bound else set()
        self.holds = self._holds = bool(verdicts.pop()) if len(verdicts) == 1 else None
        self.converged = self._holds is not None if bound else result.converged

    def to_json(self) -> Json:
        """What ``solvency property --json`` prints."""
        return {"property": self._formula} | super().to_json() | ({"holds": self._holds} if self._bound else {})

    def __str__(self) -> str:
        if not self._bound:
            return f"{self._formula} {describe(*self._ends)}"
        verdict = {True: "holds", False: "does not hold", None: "is undecided"}[self._holds]
        value = describe(*self._ends).removeprefix("= ")
        return f"{self._formula} {verdict}: the value is {value}"

    def __repr__(self) -> str:
        return f"<PropertyResult: {self}{'' if self.converged else ', wider than asked'}>"

    def _repr_html_(self) -> str:
        return html_block(str(self), below=[*self._read.words.split("\n"), *map(unchecked, self.certificate.notes)])
