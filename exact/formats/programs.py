"""A program in the PRISM language or JANI, with its expressions made exact before Storm builds it."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..errors import InputError, show
from ..numbers import rational
from .expressions import ANY_INTEGER, Rewriter, Tree, either, node
from .jani import refuse_copies, with_zero_defaults

_TOKEN = re.compile(r"\s*+([0-9]++(?:/[0-9]++)?|[A-Za-z_]\w*+'?|<=>|=>|[<>!]=|\.\.|\S)", re.ASCII)
_START = re.compile(r'"[^"]*"|(?:\b[A-Za-z_]\w*+)?\(')
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "&": "∧", "|": "∨", "=>": "⇒", "^": "pow"}
_SPELLINGS = {op: sign for sign, op in _SIGNS.items()}
_CONSTANT = re.compile(r"const \w+ (\w+) = (.*);")
_VARIABLE = re.compile(r"\s*(?:global )?(\w+): \[(.*)\.\.(.*)\](?: init (.*))?;")


class Exact(NamedTuple):
    """The new `text`, or None if the program needs no change. `inexact` names what is left to doubles."""

    text: str | None
    inexact: list[str]
    defaults: Sequence[str] = ()
    """JANI's rewards that are left with a default other than 0."""
    rewriter: Rewriter | None = None

    def expression(self, text: str) -> str:
        """One more expression as Storm prints it, made exact in the same way."""
        labels = re.findall(r'"[^"]*"', text)  # They stand for variables meanwhile.
        bare = re.sub(r'"[^"]*"', lambda label: f"__label{labels.index(label[0])}", text)
        try:
            bare = "".join(_rewrite_line(bare, self.rewriter)) if self.rewriter else bare
        except (SyntaxError, RecursionError):
            self.inexact.append("an expression that we cannot read")
        bare = re.sub(r"\b[A-Za-z_]\w*", lambda name: self._constant(name[0]), bare)
        return re.sub(r"\b__label([0-9]+)", lambda label: labels[int(label[1])], bare)

    def _constant(self, name: str) -> str:
        """Its value, if it is one."""
        if not self.rewriter or name not in self.rewriter.constants:
            return name
        known = self.rewriter.constants[name]
        value = known if isinstance(known, bool) else self.rewriter.value(name)
        return name if value is None else _spell(value)

    def value(self, text: str) -> mpq | None:
        """Of a constant expression."""
        try:
            return self.rewriter.value(_parse(text, 0)[0]) if self.rewriter else None
        except SyntaxError:
            return None


class _Variable(NamedTuple):
    name: str
    low: Tree
    high: Tree
    initial: Tree


def exact_prism(text: str, given: Mapping[str, str]) -> Exact:
    """`text` is the program as Storm prints it, with formulas expanded and every operation in parentheses."""
    body, system, composition = text.partition("\nsystem\n")
    lines = [line for line in body.split("\n") if not line.startswith("formula ")]
    try:
        constants = {match[1]: _parse(match[2], 0)[0] for match in map(_CONSTANT.fullmatch, lines) if match}
        variables = [
            _Variable(match[1], *(None if part is None else _parse(part, 0)[0] for part in match.groups()[1:]))
            for match in map(_VARIABLE.fullmatch, lines)
            if match
        ]
        rewriter = _rewriter(constants, given, variables, set())
        rewritten = ["".join(_rewrite_line(line, rewriter)) for line in lines]
    except (SyntaxError, RecursionError):
        return Exact(None, ["an expression that we cannot read"])
    changed = None if rewritten == lines else "\n".join(rewritten) + system + composition
    return Exact(changed, list(rewriter.inexact), rewriter=rewriter)


def exact_jani(text: str, given: Mapping[str, str], kept: Sequence[str] = ()) -> Exact:
    """Storm has accepted `text`, so it has the shape of a JANI model. Of its properties, only some are `kept`."""
    model = json.loads(text, parse_float=Decimal)
    model["properties"] = [each for each in model.get("properties", []) if kept and each["name"] in kept]
    scopes = [model, *model["automata"]]
    functions = [each for scope in scopes for each in scope.get("functions", [])]
    declared = [each for scope in scopes for each in scope.get("variables", [])]
    typed = [*declared, *functions, *(each for function in functions for each in function["parameters"])]
    variables = [
        _Variable(each["name"], kind.get("lower-bound"), kind.get("upper-bound"), each.get("initial-value"))
        for each in declared
        if isinstance(kind := each["type"], dict) and (kind.get("kind"), kind.get("base")) == ("bounded", "int")
    ]
    constants = {each["name"]: each["value"] for each in model.get("constants", []) if "value" in each}
    rewriter = _rewriter(constants, given, variables, {each["name"] for each in typed if "real" in str(each["type"])})
    refuse_copies(model)
    explicit, defaults = with_zero_defaults(model, rewriter.value)
    rewritten = rewriter.rewrite(explicit)
    return Exact(None if rewritten == model else _json(rewritten), list(rewriter.inexact), defaults, rewriter)


def _rewriter(
    constants: dict[str, Tree], given: Mapping[str, str], variables: Iterable[_Variable], reals: set[str]
) -> Rewriter:
    for name, text in given.items():
        constants[name] = text == "true" if text in ("true", "false") else _number(text)
    ranges: dict[str, list[Tree]] = {}
    rewriter = Rewriter(constants, ranges, reals)
    for name, low, high, initial in variables:
        ends = [-ANY_INTEGER if low is None else low, ANY_INTEGER if high is None else high]
        ranges.setdefault(name, []).extend(ends)  # Automata may each have a variable of that name.
        least, most, start = (None if each is None else rewriter.value(each) for each in (low, high, initial))
        if start is not None and ((least is not None and start < least) or (most is not None and start > most)):
            span = "..".join("" if end is None else str(end) for end in (least, most))
            raise InputError(f"the initial value {start} of {show(name)} is outside its range [{span}].")
    return rewriter


def _number(text: str) -> Tree:
    number = rational(text)
    return int(number) if number.denominator == 1 else number


def _json(tree: Any) -> str:
    """A decimal keeps its digits, which `json.dumps` would pass through a float."""
    if isinstance(tree, dict):
        return "{" + ",".join(f"{json.dumps(key)}:{_json(value)}" for key, value in tree.items()) + "}"
    if isinstance(tree, list):
        return "[" + ",".join(map(_json, tree)) + "]"
    if isinstance(tree, mpq):
        return _json(node("/", int(tree.numerator), int(tree.denominator)))
    return str(tree) if isinstance(tree, Decimal) else json.dumps(tree, ensure_ascii=False)


def _rewrite_line(line: str, rewriter: Rewriter) -> Iterator[str]:
    done = 0
    while match := _START.search(line, done):
        tree, end = (None, match.end()) if match[0].startswith('"') else _parse(line, match.start())
        rewritten = rewriter.rewrite(tree)
        yield line[done:end] if rewritten == tree else line[done : match.start()] + _spell(rewritten)
        done = end
    yield line[done:]


def _parse(text: str, position: int) -> tuple[Tree, int]:
    """The expression that begins at a position, and where it ends. Raises `SyntaxError`."""

    def take(*allowed: str) -> str:
        nonlocal position
        match = _TOKEN.match(text, position)
        if not match or (allowed and match[1] not in allowed):
            raise SyntaxError
        position = match.end()
        return match[1]

    def expression() -> Tree:
        token = take()
        if token == "(":
            return group(expression(), take())
        if token in ("-", "!"):
            return node("-", 0, expression()) if token == "-" else {"op": "¬", "exp": expression()}
        if not (token[0].isalnum() or token[0] == "_") or not token.isascii():
            raise SyntaxError
        if token[0].isdigit() or token in ("true", "false"):
            return _number(token) if token[0].isdigit() else token == "true"
        return call(token) if text.startswith("(", position) else token

    def group(first: Tree, sign: str) -> Tree:
        if sign == ")":
            return first
        if sign == "?":
            tree = either(first, expression(), take(":") and expression())
        elif sign == "=" and isinstance(first, str) and first.endswith("'"):
            tree = {"op": "update", "variable": first, "exp": expression()}
        elif sign in _SIGNS or sign in ("+", "-", "*", "/", "%", "<", "=", ">", "<=>"):
            tree = node(_SIGNS.get(sign, sign), first, expression())
        else:
            raise SyntaxError
        take(")")
        return tree

    def call(name: str) -> Tree:
        arguments: list[Tree] = []
        while take(*(",)" if arguments else "(")) != ")":
            arguments.append(expression())
        if name in ("floor", "ceil") and len(arguments) == 1:
            return {"op": name, "exp": arguments[0]}
        if name in ("min", "max", "log", "pow") and len(arguments) == 2:
            return node(name, *arguments)
        return {"op": "call", "function": name, "args": arguments}

    return expression(), position


def _spell(tree: Tree) -> str:
    if not isinstance(tree, dict):
        return str(tree).lower() if isinstance(tree, bool) else tree if isinstance(tree, str) else f"({mpq(tree)})"
    op, parts = tree["op"], [_spell(value) for key, value in tree.items() if key not in ("op", "args")]
    if op == "call":
        return f"{tree['function']}({', '.join(map(_spell, tree['args']))})"
    if op in ("floor", "ceil", "min", "max", "log", "pow"):
        return f"{op}({', '.join(parts)})"
    forms = {"ite": "({} ? {} : {})", "¬": "(!{})", "update": "({} = {})"}
    return forms[op].format(*parts) if op in forms else f"({parts[0]} {_SPELLINGS.get(op, op)} {parts[1]})"
