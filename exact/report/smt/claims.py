"""In SMT-LIB, the step from a proof to a claim on wealth, value, a value-at-risk, a threshold or a curve."""

from gmpy2 import mpq

from ...errors import enforce
from .equations import state_bounds
from .model import Process, horizon_of, layers
from .proofs import Curves, Table
from .script import Script, Term, X, call, greatest, least, quote, times
from .shapes import Json, entries, fields, flag, malformed, name, number, table

# The numbers that each kind of claim must hold, and the fields that it may hold.
KINDS = {
    "wealth": (["prob", "lower", "upper"], ["horizon"]),
    "value": (["wealth", "lower", "upper"], ["slack", "horizon"]),
    "var": (["risk", "lower", "upper"], ["discount_first", "horizon"]),
    "cvar": (["risk", "wealth", "lower", "upper"], ["discount_first", "horizon"]),
    "threshold": (["threshold", "lower", "upper"], ["discount_first", "horizon"]),
    "curve": (["area"], ["horizon"]),
}


def state_enclosures(script: Script, process: Process, claim: Json, proof: object) -> None:
    if claim["kind"] != "list":
        claims = [_read(process, claim)]
    else:
        listed = entries(fields(claim, "the claim", ["kind", "claims"])["claims"], "the claims")
        claims = [_read(process, each) for each in listed]
        if not claims or any(each.get("horizon") != claims[0].get("horizon") for each in claims):
            malformed("a list must hold one or more claims, with one horizon or with none")
    shortfall = claims[0]["kind"] == "cvar"
    if any((each["kind"] == "cvar") != shortfall for each in claims):
        malformed("a cvar claim shares its proof only with other cvar claims")
    steps = Steps(script, process, table(proof, "the proof"), claims[0].get("horizon"), shortfall)
    for each in claims:
        script.section(f"From the proof to the {each['kind']} claim about state {quote(each['state'])}")
        steps.derive(each)


def _read(process: Process, raw: object) -> Json:
    numbers, optional = KINDS[name(table(raw, "a claim").get("kind"), "the kind of claim", KINDS)]
    claim = fields(raw, "the claim", ["kind", "state", *numbers], optional)
    name(claim["state"], "the state of the claim", process.actions)
    flag(claim.get("discount_first", False), "discount_first")
    horizon_of(claim)
    if claim["kind"] in ("var", "cvar", "threshold"):
        process.require_plain("a return")
    return claim | {key: number(claim[key], f"the claim's {key}") for key in claim if key in (*numbers, "slack")}


class Steps:
    """States a proof, and then what each claim needs of it."""

    def __init__(self, script: Script, process: Process, proof: Json, horizon: int | None, shortfall: bool) -> None:
        self.script, self.process, self.layer = script, process, ""
        self.tail: tuple[str, str] | None = None
        if horizon is not None and "tail" in proof:
            self.tail = _state_tail(script, process, proof["tail"], horizon)
            proof = {key: part for key, part in proof.items() if key != "tail"}
        elif horizon is not None:
            process, self.layer = layers(process, horizon), "0:"
        is_table = "table" in proof and not shortfall
        self.proof = Table(script, process, proof) if is_table else Curves(script, process, proof, shortfall)

    def derive(self, claim: Json) -> None:
        state = name(self.layer + claim["state"], "the state of the claim, given this proof,", self.proof.states)

        def wealth_for(key: str) -> str:
            """The wealth that stays solvent exactly when the return reaches the claim's number."""
            return call("-", times([] if claim.get("discount_first") else [self.process.discount], claim[key]))

        match claim["kind"]:
            case "curve":
                # A tail moves the two curves apart, which adds a strip of height 1.
                area = claim["area"] if self.tail is None else call("+", claim["area"], call("-", *self.tail))
                self.script.rule("the curves enclose at most the area", self.proof.area_at_most(state, area))
            case "wealth":
                self._wealth(state, claim["prob"], claim["lower"], claim["upper"])
            case "var":
                self._wealth(state, call("-", 1, claim["risk"]), wealth_for("upper"), wealth_for("lower"))
            case "cvar":
                self._tail_mean(state, claim["risk"], claim["wealth"], wealth_for("upper"), wealth_for("lower"))
            case "threshold":
                self._value(state, wealth_for("threshold"), claim["lower"], claim["upper"])
            case "value":
                self._value(state, claim["wealth"], claim["lower"], claim["upper"])
                if "slack" in claim:
                    start = self._poorer(call("+", claim["wealth"], claim["slack"]))
                    attained = self.proof.at_least(state, start, claim["upper"])
                    self.script.rule("with the slack, the strategy attains the upper end", attained)
            case kind:
                malformed(f"no rule derives a claim of the kind {quote(kind)}")

    def _wealth(self, state: str, prob: Term, lower: Term, upper: Term) -> None:
        rule, proof = self.script.rule, self.proof
        rule("the probability of solvency lies in (0, 1]", call("<", 0, prob), call("<=", prob, 1))
        rule("the larger wealth suffices", proof.at_least(state, self._poorer(upper), prob))
        rule("nothing below the smaller wealth does", proof.short_before(state, self._richer(lower), prob))

    def _tail_mean(self, state: str, risk: mpq, start: mpq, lower: Term, upper: Term) -> None:
        """The least x - D(x) / risk over all x lies between the two wealths."""
        rule, proof = self.script.rule, self.proof
        rule("the risk lies in (0, 1]", call("<", 0, risk), call("<=", risk, 1))
        attained = proof.at_least(state, self._poorer(start), times([risk], call("-", start, upper)))
        rule("from the claim's wealth, the strategy attains the lower end", attained)
        bounded = proof.at_most(state, self._richer(X), times([risk], call("-", X, lower)))
        rule("from no wealth does any strategy exceed the upper end", bounded)

    def _value(self, state: str, wealth: Term, lower: Term, upper: Term) -> None:
        rule, proof = self.script.rule, self.proof
        rule("the probability is at least the lower end", proof.at_least(state, self._poorer(wealth), lower))
        rule("it is at most the upper end", proof.at_most(state, self._richer(wealth), upper))

    def _poorer(self, wealth: Term) -> Term:
        """Whoever stays solvent for ever from here reaches the horizon without debt from `wealth`."""
        return wealth if self.tail is None else call("+", wealth, self.tail[0])

    def _richer(self, wealth: Term) -> Term:
        """Whoever reaches the horizon without debt from `wealth` can stay solvent for ever from here."""
        return wealth if self.tail is None else call("+", wealth, self.tail[1])


def _state_tail(script: Script, process: Process, raw: object, horizon: int) -> tuple[str, str]:
    """The least L and the greatest W1 of all states, discounted over the horizon."""
    interest = process.require_plain("a tail")
    enforce("digits", horizon * len(str(interest.numerator)), "The discount over the horizon")
    enforce("digits", horizon * len(str(interest.denominator)), "The discount over the horizon")
    bounds = state_bounds(script, process, fields(raw, "the tail", process.actions), "tail.")
    script.section(f"What follows the horizon of {horizon} steps")
    squares = [process.discount]
    while 2 ** len(squares) <= horizon:
        root = squares[-1]
        script.rule(
            f"this is the discount over {2 ** len(squares)} steps", call("=", root * root, call("*", root, root))
        )
        squares.append(root * root)
    factors = [square for bit, square in enumerate(squares) if horizon >> bit & 1]
    return (
        script.constant("tail.least", times(factors, least(bounds["L"].values()))),
        script.constant("tail.greatest", times(factors, greatest(bounds["W1"].values()))),
    )
