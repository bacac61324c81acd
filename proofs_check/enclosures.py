"""From a checked proof to a claim about W, Val, value-at-risk, its conditional form, a threshold or a whole curve."""

from typing import cast

from .curves import Curves
from .ends import require_no_interest, stopping
from .entropic import NAMES, Rows
from .equations import check_bounds
from .errors import Rejected, show
from .model import END, Model, layer_name, layered, read_horizon
from .rationals import Rational, rational, spell
from .reading import Json, array, flag, mapping, one_of, record
from .shortfall import Shortfall
from .sizes import enforce
from .steps import Steps
from .table import Table
from .totals import Totals
from .words import enclosure

# For each kind of claim: its required and its optional fields, beside "kind" and "state". The level comes first.
FIELDS = {
    "wealth": (["prob", "lower", "upper"], ["horizon"]),
    "value": (["wealth", "lower", "upper"], ["slack", "horizon"]),
    "var": (["risk", "lower", "upper"], ["discount_first", "horizon"]),
    "cvar": (["risk", "wealth", "lower", "upper"], ["discount_first", "horizon"]),
    "threshold": (["threshold", "lower", "upper"], ["discount_first", "horizon"]),
    "curve": (["area"], ["horizon", "between"]),
    "erm": (["aversion", "lower", "upper"], ["discount_first", "horizon"]),
    "evar": (["risk", "lower", "upper"], ["discount_first", "horizon"]),
}
OPPOSITE = {"inf": "-inf", "-inf": "inf"}  # The infinite ends, which only runs that must end can have.

End = Rational | str


class Evidence:
    """A checked proof, read as bounds on the Val, or the `shortfall`, of the model with the claim's horizon."""

    def __init__(self, model: Model, raw: object, horizon: int | None, shortfall: bool) -> None:
        self.model, self.is_layered, self.scanned = model, False, 0
        self.best_tail = self.sure_tail = Rational(0)
        proof = dict(mapping(raw, "the proof"))
        self.rows = Rows(model, proof, horizon) if "bits" in proof else None
        if self.rows:
            return
        is_timed, horizon = horizon is not None, None if model.keys else horizon  # A derived model holds its own.
        if horizon is not None and "tail" in proof:
            # H2: what follows the horizon is worth at most -min L, and can be made worth at least -max W1.
            rho = model.plain_interest("a tail")
            if model.stops.terminal or model.is_worst:
                raise Rejected("a tail takes no terminal gains, and is not about the worst strategy")
            enforce("digits", horizon * len(spell(Rational(rho.numerator))), "the discount over the horizon")
            tail = check_bounds(model, record(proof.pop("tail"), "the tail", model.actions))
            self.best_tail = -min(tail.L.values()) / rho**horizon
            self.sure_tail = -max(tail.W1.values()) / rho**horizon
        elif horizon is not None:
            model, self.is_layered = layered(model, horizon), True
        if model.is_worst and is_timed:  # Z6: a horizon is an end too.
            actions = model.actions | {END: stopping(model.floor or Rational(0))}
            model = model._replace(actions=actions, must_end=True)
        if model.is_worst and (shortfall or not model.must_end):
            raise Rejected("a claim about the worst strategy is no cvar, and needs a horizon or runs that must end")
        self.proof: Table | Curves | Steps | Shortfall | Totals
        if model.must_end:
            is_mean = proof.keys() == {"totals"}
            self.proof = Steps(proof) if not shortfall else Totals(proof["totals"]) if is_mean else Shortfall(proof)
            self.proof.check(model)
        elif "table" in proof and not shortfall:
            self.proof = Table(model, record(proof, "the proof", ["bounds", "table"]))
        else:
            self.proof = Curves(model, record(proof, "the proof", ["lower", "upper"]), shortfall)

    @property
    def of_val(self) -> Table | Curves | Steps:
        return cast(Table | Curves | Steps, self.proof)

    def state(self, name: str) -> str:
        key = layer_name(0, name) if self.is_layered else (self.model.keys or {}).get(name, name)
        return one_of(key, "the state of the claim, given this proof,", self.proof.states)

    def check_reaches(self, state: str, wealth: Rational, prob: Rational) -> None:
        """The proof's strategy stays solvent from (state, wealth) with at least this probability."""
        proved = self.of_val.at_least(self.state(state), wealth - self.best_tail)
        if proved < prob:
            raise Rejected(
                f"Val({show(state)}, {spell(wealth)}) >= {spell(prob)} is needed, but the proof gives {spell(proved)}"
            )

    def check_value(self, state: str, wealth: Rational, lower: Rational, upper: Rational) -> None:
        self.check_reaches(state, wealth, lower)
        proved = self.of_val.at_most(self.state(state), wealth - self.sure_tail)
        if proved > upper:
            raise Rejected(
                f"Val({show(state)}, {spell(wealth)}) <= {spell(upper)} is needed, but the proof gives {spell(proved)}"
            )

    def check_wealth(self, state: str, prob: Rational, lower: End, upper: End) -> None:
        if not 0 < prob <= 1:
            raise Rejected(f"the probability of solvency must lie in (0, 1], but is {spell(prob)}")
        if upper == "-inf":
            raise Rejected("no rule shows that every wealth is enough")
        if not isinstance(upper, str):
            self.check_reaches(state, upper, prob)
        if not isinstance(lower, str):
            self.of_val.check_needs(self.state(state), prob, lower - self.sure_tail)
        elif lower == "inf":
            cast(Steps, self.proof).check_never(self.state(state), prob)

    def check_tail_mean(self, claim: Json, scale: Rational) -> None:
        """Q8: CVaR = scale * sup over x of (D(x) / risk - x). The lower end takes one x, and the upper end all."""
        state, proof, risk, wealth = self.state(claim["state"]), self.proof, claim["risk"], claim["wealth"]
        if not 0 < risk <= 1:
            raise Rejected(f"the risk must lie in (0, 1], but is {spell(risk)}")
        is_endless = isinstance(proof, Totals) and state not in proof.lower
        if (claim["lower"], claim["upper"]) == ("-inf", "-inf") and is_endless:
            return
        if is_endless or isinstance(claim["lower"], str) or isinstance(claim["upper"], str):
            raise Rejected("a conditional value-at-risk is -inf exactly if the totals alone show that of the mean")
        if isinstance(proof, Curves):
            self.scanned += len(proof.upper[state].starts)
            lower = scale * (proof.at_least(state, wealth - self.best_tail) / risk - wealth)
            upper = scale * (proof.upper[state].peak(risk) / risk - self.sure_tail)
        elif isinstance(proof, Shortfall):
            self.scanned += len(proof.upper.get(state, (0, ()))[1])
            lower, upper = proof.tail_mean(one_of(state, "a state with a finite mean", proof.least), risk, wealth)
        elif risk == 1:  # O7: that is the mean.
            lower, upper = cast(Totals, proof).lower[state], cast(Totals, proof).upper[state]
        else:
            raise Rejected("the totals alone give a finite conditional value-at-risk only at risk 1")
        enforce("work", self.scanned, "the check of the claims")
        if lower < claim["lower"] or upper > claim["upper"]:
            raise Rejected(f"the proof puts the conditional value-at-risk only in [{spell(lower)}, {spell(upper)}]")

    def check_area(self, state: str, area: Rational, between: list[Rational] | None) -> None:
        if isinstance(self.proof, Steps) and between and not self.model.is_worst:
            self.scanned += len(self.proof.lower_steps) + len(self.proof.upper_steps)
            enforce("work", self.scanned, "the check of the claims")
            proved = self.proof.area(self.state(state), *between)
        elif isinstance(self.proof, Curves) and not between:
            proved = self.proof.area(self.state(state)) + self.best_tail - self.sure_tail
        else:
            raise Rejected("a claim about a whole curve needs curves as its proof, or steps and the field between")
        if proved > area:
            raise Rejected(f"the area between the curves is {spell(proved)}, more than {spell(area)}")


def check_one(model: Model, claim: Json, proof: object) -> str:
    claim = _read_claim(model, claim)
    return _derive(claim, Evidence(model, proof, claim.get("horizon"), claim["kind"] == "cvar"))


def check_list(model: Model, claim: Json, proof: object) -> str:
    """Q7: several claims, which share one proof."""
    listed = array(record(claim, "the claim", ["kind", "claims"])["claims"], "the claims")
    claims = [_read_claim(model, each) for each in listed]
    if len({each.get("horizon") for each in claims}) != 1:
        raise Rejected("a list holds one or more claims, all with the same horizon or all with none")
    about = {each["kind"] == "cvar" for each in claims}
    if len(about) > 1:
        raise Rejected("a cvar claim shares its proof only with other cvar claims")
    evidence = Evidence(model, proof, claims[0].get("horizon"), any(about))
    return "\n".join(_derive(each, evidence) for each in claims)


def _read_claim(model: Model, raw: object) -> Json:
    required, optional = FIELDS[one_of(mapping(raw, "a claim").get("kind"), "the kind of claim", FIELDS)]
    claim = record(raw, "the claim", ["kind", "state", *required], optional)
    one_of(claim["state"], "the state of the claim", model.keys or model.actions)
    flag(claim.get("discount_first", False), "discount_first")
    read_horizon(claim)
    may_be_infinite = ("lower", "upper") if model.must_end and claim["kind"] in ("wealth", "var", "cvar") else ()
    numbers = [name for name in [*required, "slack"] if name in claim]
    finite = [name for name in numbers if not (name in may_be_infinite and claim[name] in ("inf", "-inf"))]
    read: Json = {name: rational(claim[name], f"the claim's {name}") for name in finite}
    if "between" in claim:
        read["between"] = [rational(x, "a wealth") for x in array(claim["between"], "the claim's between", 2)]
    return claim | read


def _as_wealth(end: End, scale: Rational) -> End:
    return OPPOSITE[end] if isinstance(end, str) else -end / scale


def _derive(claim: Json, evidence: Evidence) -> str:
    """Q1 to Q6, Q8: check that the claim follows from the evidence, and return it in words."""
    kind, state, name = claim["kind"], claim["state"], evidence.model.named(claim["state"])
    if (kind in NAMES) != bool(evidence.rows):
        raise Rejected("a proof by rows serves the entropic claims, and no others")
    if kind == "curve":
        evidence.check_area(state, claim["area"], between := claim.get("between"))
        area = enclosure(claim["area"], claim["area"])
        area += " from x = {} to {}".format(*map(spell, between)) if between else ""
        return f"Val({name.removeprefix('state ')}, x) lies between two curves that enclose an area of at most {area}."
    lower, upper = claim["lower"], claim["upper"]
    within = f"{'is exactly' if lower == upper else 'lies in'} {enclosure(lower, upper)}"
    best, every = ("worst", " under every strategy") if evidence.model.is_worst else ("best", "")
    if kind == "wealth":
        evidence.check_wealth(state, claim["prob"], lower, upper)
        return f"The least wealth that keeps {name} solvent with probability {spell(claim['prob'])}{every} {within}."
    if kind == "value":
        evidence.check_value(state, claim["wealth"], lower, upper)
        words = f"The {best} probability of solvency from {name} with wealth {spell(claim['wealth'])} {within}."
        if "slack" in claim:
            if evidence.model.is_worst:
                raise Rejected("a claim about the worst strategy has no slack")
            evidence.check_reaches(state, claim["wealth"] + claim["slack"], upper)
            words += f" With {spell(claim['slack'])} more, the strategy attains {enclosure(upper, upper)}."
        return words

    # A run stays solvent from wealth x exactly when its return is at least -scale * x.
    rho = evidence.model.plain_interest("a return")
    if evidence.model.must_end:
        require_no_interest(evidence.model)
    scale = Rational(1) if claim.get("discount_first") else rho
    rewards = f"the first {claim['horizon']} rewards" if "horizon" in claim else "all rewards"
    first = "discounted too" if claim.get("discount_first") else "undiscounted"
    subject = f"the return from {name} ({rewards}, the first {first})"
    if evidence.rows:
        evidence.rows.check(claim, evidence.model.keys[state] if evidence.model.keys else state, scale)
        return f"The best {NAMES[kind]} {spell(claim[FIELDS[kind][0][0]])} of {subject} {within}."
    if kind == "var":
        evidence.check_wealth(state, 1 - claim["risk"], _as_wealth(upper, scale), _as_wealth(lower, scale))
        return f"The {best} value-at-risk at risk {spell(claim['risk'])} of {subject} {within}."
    if kind == "cvar":
        evidence.check_tail_mean(claim, scale)
        return f"The {best} conditional value-at-risk at risk {spell(claim['risk'])} of {subject} {within}."
    if kind == "threshold":
        evidence.check_value(state, -claim["threshold"] / scale, lower, upper)
        return f"The {best} probability that {subject} is at least {spell(claim['threshold'])} {within}."
    raise Rejected(f"no rule derives a claim of the kind {show(kind)}")
