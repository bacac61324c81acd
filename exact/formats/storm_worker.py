"""Runs as a program: builds a PRISM or JANI model in exact arithmetic, and exports it as DRN.

Storm writes to standard output, ignores Ctrl-C and may crash on bad input, so it gets a process of its own.
The request comes as JSON on standard input. The file ``report`` says how it went.
"""

import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from proofs_check import limits

from ..errors import InputError, show
from .programs import exact_jani, exact_prism
from .storm_asking import Asking

COUNTED_FIRST = 10_000  # States. A larger model is counted beside its building, and not before.


def build(request: dict[str, Any], inexact: list[str]) -> dict[str, Any]:
    """The report. What stays inexact is added to the list, which outlives an error."""
    try:
        import stormpy

        exact, developer = stormpy.Rational, stormpy.developer
    except (ImportError, AttributeError):  # The second means stormpy 1, with another interface.
        return {"missing": True}

    def parse() -> Any:
        if request["jani"]:
            return stormpy.parse_jani_model(request["model"], property_filter=asking.kept)
        return stormpy.parse_prism_program(request["model"], prism_compatibility=True, simplify=False), []

    asking, path = Asking(stormpy, request), Path(request["model"])
    program, own = parse()
    kind = program.model_type.name
    if kind not in ("MDP", "DTMC"):
        return {"type": kind}
    undefined = [constant.name for constant in program.constants if not constant.defined]
    constants = {
        name: text for name, text in request["constants"].items() if name in undefined or name not in asking.declared
    }
    if set(undefined) != set(constants):
        return {"undefined": undefined, "given": list(constants)}
    asking.declared -= set(undefined)
    asking.read(program, own)
    if request["jani"]:
        rewritten = exact_jani(path.read_text("utf-8"), constants, asking.kept)
    else:
        rewritten = exact_prism(str(program.substitute_formulas()), constants)
    inexact += rewritten.inexact
    if rewritten.text is not None:
        path.write_text(rewritten.text, "utf-8")
        program, _ = parse()
    definitions = ",".join(f"{name}={value}" for name, value in constants.items())
    program, _ = stormpy.instantiate_constants(program, definitions)
    formulas = asking.formulas(program, rewritten)
    inexact += [what for what in rewritten.rewriter.inexact if what not in inexact] if rewritten.rewriter else []

    def options_for(formulas: list[Any]) -> Any:
        return stormpy.BuilderOptions(formulas, description) if formulas else stormpy.BuilderOptions()

    def counted(most: int) -> int:
        """Only the builder in floats can stop at a number of states."""
        exploration = developer.ExplicitModelBuilderOptions[float]()
        exploration.exploration_state_limit = most + 1
        builder = developer.make_explicit_model_builder[float](description, options_for(formulas), None, exploration)
        return builder.build().nr_states

    description = stormpy.io.SymbolicModelDescription(program)
    first = min(request["states"], COUNTED_FIRST) if hasattr(os, "fork") else request["states"]
    if (size := counted(first)) > request["states"]:
        return {"states": size}

    options = options_for(formulas)
    if asking.shape.reward == "" if asking.shape else not request["count_steps"]:
        options.set_build_all_reward_models()
    options.set_build_choice_labels()
    options.set_build_state_valuations(request["valuations"])
    # Storm's own checks would also refuse sums that are nearly 1, which we rescale as in every format.
    options.set_add_out_of_bounds_state(not request["checked"])
    options.set_exploration_checks(request["checked"])
    options.set_add_overlapping_guards_label(kind == "DTMC")
    # Storm would replace rewards that depend on the outcome by their mean, which changes every risk.
    options.set_scale_and_lift_transition_rewards(False)
    try:
        with _watched(counted, request) if size > first else nullcontext():
            model = stormpy.build_model[exact](program, options=options)
        stormpy.io.export_to_drn(model, request["drn"])
    except Exception as error:
        if rewritten.defaults and "Transition rewards" in str(error):
            raise InputError(
                f"the reward {show(rewritten.defaults[0])} has an initial value other than 0, which Storm would pay in"
                " states and on edges at once. Make it 0, and assign the reward wherever it is paid."
            ) from None
        raise

    sets = asking.states(model)

    def labelled(label: str) -> int:
        """Nothing is repaired in the ends, where runs stop anyway."""
        marked = set(model.labeling.get_states(label)) if model.labeling.contains_label(label) else set()
        return len(marked if label == "out_of_bounds" else marked.difference(*sets.values()))

    by_action = any(rewards.has_state_action_rewards for rewards in model.reward_models.values())
    return {
        "states": model.nr_states,
        "initial": list(model.initial_states),
        "rewards": list(model.reward_models),
        "sets": sets,
        "shape": asking.shape,
        "out_of_bounds": labelled("out_of_bounds"),
        "deadlocks": labelled("deadlock"),
        "averaged": by_action * labelled("overlap_guards"),
    }


@contextmanager
def _watched(counted: Callable[[int], int], request: dict[str, Any]) -> Iterator[None]:
    """A second process counts the states meanwhile. If they pass the limit, it reports that and ends this one."""
    builder = os.getpid()
    if not (counter := os.fork()):
        try:
            if (size := counted(request["states"])) > request["states"]:
                Path(request["report"]).write_text(json.dumps({"states": size, "inexact": []}), encoding="ascii")
                os.kill(builder, signal.SIGKILL)
        finally:
            os._exit(0)
    try:
        yield
    finally:
        os.kill(counter, signal.SIGKILL)
        os.waitpid(counter, 0)


def main() -> None:
    request = json.load(sys.stdin)
    inexact: list[str] = []
    try:
        with limits(**request["limits"]):
            report = build(request, inexact)
    except InputError as error:
        report = {"refusal": str(error)}
    except Exception as error:  # Storm's C++ exceptions arrive as several Python types.
        report = {"error": str(error)}
    Path(request["report"]).write_text(json.dumps(report | {"inexact": inexact}), encoding="ascii")


if __name__ == "__main__":
    signal.signal(signal.SIGFPE, signal.SIG_DFL)  # It tells of a division by zero. gmpy2 would make it an abort.
    # A generated guard may have thousands of terms, and each is one level of a tree.
    sys.setrecursionlimit(100_000)
    threading.stack_size(2**28)
    threading.Thread(target=main).start()
