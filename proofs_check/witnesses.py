"""The qualitative problem: is wealth at least W(state, 1)? Either answer is a strategy and a level for each state."""

from .errors import Rejected, show
from .model import Model
from .rationals import Rational, rational, spell
from .reading import Json, array, flag, mapping, one_of, record


def check_sure(model: Model, claim: Json, proof: object) -> str:
    """Y1 to Y3: one action keeps wealth on or above the levels. N1 to N4: a reply to each action keeps it below."""
    model.plain_interest("a witness of sure solvency")
    yes = flag(record(claim, "the claim", ["kind", "state", "wealth", "answer"])["answer"], "the answer")
    side = "strategy" if yes else "opponent"
    levels = mapping(record(proof, "the proof", ["levels", side])["levels"], "the levels")
    level = {one_of(s, "a state of the levels", model.actions): rational(x, "a level") for s, x in levels.items()}
    for state, choice in record(mapping(proof, "the proof")[side], f"the {side}", level).items():
        actions = model.actions[state]
        if yes:
            action = one_of(choice, f"the action of {show(state)}", actions)
            steps = [(action, t, g) for t, _, g, *_ in actions[action]]
        else:
            replies = record(choice, f"the opponent in {show(state)}", actions)
            steps = [(action, *read_outcome(model, state, action, reply)) for action, reply in replies.items()]
        for action, target, gain in steps:
            reached = actions[action][0].factor * level[state] + gain  # That is the interest, or 1 at a random start.
            needed = level[one_of(target, "a next state, given these levels,", level)]
            if (reached < needed) if yes else (reached > needed):
                raise Rejected(
                    f"action {show(action)} takes the level {spell(level[state])} of {show(state)} to {spell(reached)},"
                    f" {'below' if yes else 'above'} the level {spell(needed)} of {show(target)}"
                )
    asked = one_of(claim["state"], "the state of the claim", model.keys or model.actions)
    start = one_of((model.keys or {}).get(asked, asked), "the state of the claim, given these levels,", level)
    wealth, bound = rational(claim["wealth"], "the claim's wealth"), spell(level[start])
    if (wealth >= level[start]) != yes:
        raise Rejected(f"wealth {spell(wealth)} is on the wrong side of the level {bound} of {show(start)}")
    verdict = "an oblivious strategy surely stays solvent" if yes else "no strategy stays solvent with probability 1"
    return f"From {model.named(asked)} with wealth {spell(wealth)}, {verdict}."


def read_outcome(model: Model, state: str, action: object, raw: object) -> tuple[str, Rational]:
    """A next state and a gain, which must be those of an outcome of the action."""
    outcomes = model.actions[state][one_of(action, f"an action of {show(state)}", model.actions[state])]
    target, gain = array(raw, "an outcome", 2)
    named = target, rational(gain, "a gain")
    if all((t, g) != named for t, _, g, *_ in outcomes):
        raise Rejected(f"state {show(state)}, action {show(action)} has no outcome {show(raw)[:60]}")
    return named
