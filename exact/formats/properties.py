"""The shape of a model checker's property, read from the normal form in which Storm prints it."""

import re
from typing import Any, NamedTuple

from ..errors import InputError

_OPERATOR = re.compile(
    r'(?P<operator>[PRT])(?:\[exp\])?(?:\{"(?P<reward>[^"]*)"\})?(?P<direction>min|max)?'
    r"(?:=\?|(?P<relation>[<>]=?)(?P<level>[^\[]+?)) \[(?P<path>.*)\]"
)
_PAID = r"(?:\[(?P<paid>(?:steps|exit|time|, ?)*)\])?"
_EVENTUALLY = re.compile(rf"F{_PAID} {_PAID.replace('paid', 'later')}(?P<goal>.*)")
_CUMULATIVE = re.compile(rf"C{_PAID}(?:steps)?(?P<relation><=?)(?P<bound>.*)")
_BOUNDED = re.compile(rf'(?:rew{_PAID}\{{"(?P<reward>[^"]*)"\}}|steps)?(?P<relation>[<>]=?)(?P<rest>.*)')
_QUANTILE = re.compile(r"quantile\((?P<variables>(?:\w+, )+)(?P<inner>.*)\)")
_FILTER = re.compile(r"Obtain (?:the )?(?P<function>.*?)(?: of)? the '(?P<states>.*?)'-states with values described by")
_NOT_ANSWERED = {
    r"multi\(": "a query with several objectives",
    r"(?:LRA|S|R[^ ]* \[(?:LRA|S)\])": "a long-run average",
    r"R[^ ]* \[I": "an instantaneous reward",
    r"R[^ ]* \[C.*discount": "a discounted reward. The query mean answers that",
    r"R[^ ]* \[C(?:\[.*\])?\]": "a total reward with no goal",
    r"R[^ ]* \[C(?:\[.*\])?(?:rew|\^)": "a cumulative reward with a bound on rewards",
    r"R\[": "a variance",
    r".*\|\|": "a conditional probability or reward",
    r"P[^ ]* \[!?\(?G": "a path formula with G",
    r"P[^ ]* \[!?\(?X": "a path formula with X",
}
ANSWERED = "We answer P, R and T of F goal, P of safe U goal, either with one bound, its quantile, and R of C<=k."


class Shape(NamedTuple):
    """A property that one query answers. All its parts are still text, in Storm's syntax.

    `operator` is P, R or T, and `direction` is min, max or empty. A `relation` to the `level` makes it true or false.
    Runs go through `safe` states to a `goal`, which a cumulative reward lacks. `limit` is the relation of the `bound`,
    which is on the `reward`, or on steps if that is None. For a quantile the bound is what is asked for. `paid` says
    which of a JANI reward's parts count.
    """

    text: str
    operator: str
    direction: str = ""
    relation: str = ""
    level: str = ""
    reward: str | None = None
    safe: str = "true"
    goal: str = ""
    limit: str = ""
    bound: str = ""
    is_quantile: bool = False
    paid: str = "steps, exit"


def read_shape(text: str, described: str = "") -> Shape:
    """`described` is Storm's sentence about the whole property, which has its filter.

    >>> read_shape('Pmin=? [true Urew{"time"}<=(2 * 4) "done"]')[1:10]
    ('P', 'min', '', '', 'time', 'true', '"done"', '<=', '(2 * 4)')
    """
    if described and not _is_about_the_start(described):
        raise _refusal(text, "a filter on other states than the initial one")
    if quantile := _QUANTILE.fullmatch(text):
        inner, variables = read_shape(quantile["inner"]), quantile["variables"].split(", ")[:-1]
        if variables != [inner.bound] or inner.operator != "P" or not inner.relation.startswith(">"):
            raise _refusal(text, "a quantile other than that of one bound, under P>= or P>")
        if inner.limit not in ("<=", ">="):
            raise _refusal(text, "a quantile of a strict bound")
        return inner._replace(text=text, bound="", is_quantile=True)
    outer = _OPERATOR.fullmatch(text)
    what = next(
        (name for sign, name in _NOT_ANSWERED.items() if re.match(sign, re.sub(r"\([^()]*\)(?= \[)", "", _bare(text)))),
        "",
    )
    if what or not outer or re.search(r"\] [&|] ", _bare(text).split("[", 1)[-1].split("[")[0]):
        raise _refusal(text, what or "no single P, R or T operator")
    parts: dict[str, Any] = {name: outer[name] or "" for name in ("direction", "relation", "level")}
    shape = Shape(
        text, outer["operator"], reward=outer["reward"] or ("" if outer["operator"] == "R" else None), **parts
    )
    shape = _with_path(shape, outer["path"])
    if re.search(r"\[|\b[FGXU]\b ", _bare(f"{shape.safe} {shape.goal}")):
        raise _refusal(text, "an operator inside its goal or its condition")
    if "time" in shape.paid or not shape.paid:
        raise _refusal(text, "a reward that accumulates over time, or not at all")
    return shape


def _with_path(shape: Shape, path: str) -> Shape:
    if (found := _CUMULATIVE.fullmatch(path)) and shape.operator == "R":
        return _paid(shape._replace(limit=found["relation"], bound=found["bound"]), found["paid"])
    if found := _EVENTUALLY.fullmatch(path):
        return _paid(shape._replace(goal=found["goal"]), found["paid"] or found["later"])
    safe, rest = _first_term(path)
    if shape.operator != "P" or not rest.startswith(" U"):
        raise _refusal(shape.text, "a path formula other than F and U")
    if rest.startswith(" U "):
        return shape._replace(safe=safe, goal=rest[3:])
    if not (found := _BOUNDED.fullmatch(rest[2:])):
        raise _refusal(shape.text, "several bounds, or one on both sides")
    bound, goal = _first_term(found["rest"])
    bounded = shape._replace(safe=safe, goal=goal.strip(), limit=found["relation"], bound=bound, reward=found["reward"])
    return _paid(bounded, found["paid"])


def _paid(shape: Shape, paid: str | None) -> Shape:
    return shape if paid is None else shape._replace(paid=paid)


def _first_term(text: str) -> tuple[str, str]:
    """Storm puts every operation in parentheses, so a term ends at the first blank outside those."""
    depth = 0
    for i, character in enumerate(_bare(text)):
        depth += (character in "([") - (character in ")]")
        if character == " " and not depth:
            return text[:i], text[i:]
    return text, ""


def _bare(text: str) -> str:
    """With what stands in quotes blanked out."""
    return re.sub(r'"[^"]*"', lambda name: "_" * len(name[0]), text)


def _is_about_the_start(described: str) -> bool:
    found = _FILTER.search(described)
    return bool(found and found["states"] == '"init"' and not re.search("arg|number|count", found["function"]))


def _refusal(text: str, what: str) -> InputError:
    return InputError(f"the property {text[:200]} has {what}. {ANSWERED}")
