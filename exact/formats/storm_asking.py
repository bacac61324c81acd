"""Inside Storm's process: from the ends or the property that a user wrote to formulas, and from those to states.

They are parsed against the program as it was written. What Storm then prints is parsed again, against the program
that is built, in which expressions have been made exact and the names of formulas are gone.
"""

import json
import re
from pathlib import Path
from typing import Any

from ..display import listing
from ..errors import InputError, show
from .programs import Exact
from .properties import Shape, read_shape


class Asking:
    """`conditions` has the text of each set of states that is asked for, by its name in the report."""

    def __init__(self, stormpy: Any, request: dict[str, Any]) -> None:
        self.storm, self.request = stormpy, request
        self.conditions: dict[str, str] = {}
        self.shape: Shape | None = None
        self.kept: list[str] = []  # The JANI property that is asked for.
        self.declared = set(re.findall(r"\bconst\s+(?:\w+\s+)?(\w+)\s*;", request["properties"]))
        if request["jani"] and request["property"]:
            properties = json.loads(Path(request["model"]).read_text("utf-8")).get("properties")
            self.names = [str(each.get("name")) for each in properties or () if isinstance(each, dict)]
            self.kept = [name for name in self.names if name == request["property"]][:1]
        else:
            self.names = []

    def read(self, program: Any, own: list[Any]) -> None:
        """`own` has the property that was kept, if there is one."""
        labels = self._labels(program)
        for name in self.request["until"]:
            try:
                text = f'"{name}"' if name in labels else name
                self.conditions[name] = read_shape(
                    str(self._parsed(f"Pmax=? [F {text}]", program).get_raw_formula())
                ).goal
            except Exception:
                known = f" Its labels are {listing(labels, 30)}." * bool(labels)
                raise InputError(
                    f"{show(name[:100])} is no state, no label and no condition on the model's variables.{known}"
                ) from None
        if self.request["property"]:
            asked = own[0] if own else self._property(program)
            self.shape = read_shape(self._with_constants(asked), str(asked))
            self.conditions = {"safe": self.shape.safe, "goal": self.shape.goal} if self.shape.goal else {}
        for label in re.findall(r'"([^"]*)"', " ".join(self.conditions.values())):
            if label not in labels:
                raise InputError(f"the model has no label {show(label)}; it has {listing(labels, 30)}.")

    def _labels(self, program: Any) -> list[str]:
        if not self.request["jani"]:
            return [*(label.name for label in program.labels), "init", "deadlock"]
        variables = json.loads(Path(self.request["model"]).read_text("utf-8")).get("variables", [])
        return [
            *(each["name"] for each in variables if each.get("transient") and each["type"] == "bool"),
            "init",
            "deadlock",
        ]

    def _property(self, program: Any) -> Any:
        asked, file = self.request["property"], self.request["properties"]
        try:
            listed = self.storm.parse_properties(file, program) if file.strip() else []
        except Exception as error:
            raise InputError(f"Storm cannot read the file of properties: {_cause(error)}") from None
        if found := [each for each in listed if each.get_name() == asked]:
            return found[0]
        if "[" not in asked and "(" not in asked:
            names = [*self.names, *(each.get_name() for each in listed if f'"{each.get_name()}"' in file)]
            advice = f"it has {listing(names, 30)}." if names else "give a formula, or the file that names it."
            raise InputError(f"no property is named {show(asked[:100])}; {advice}")
        declarations = "".join(re.findall(r"(?m)^\s*const\b[^;]*;\s*", file))
        try:
            return self._parsed(declarations + asked, program)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"Storm cannot read the property: {_cause(error)}") from None

    def _parsed(self, text: str, program: Any) -> Any:
        found = self.storm.parse_properties(text, program)
        if len(found) != 1:
            raise InputError(f"give one property, not {len(found)}.")
        return found[0]

    def _with_constants(self, asked: Any) -> str:
        """Its text, with the values of the constants that only the file of properties declares."""

        def filled(word: re.Match[str]) -> str:
            if word[0] in self.declared and word[0] not in self.request["constants"]:
                raise InputError(f"the property needs the constant {word[0]}. Give it, as in --const {word[0]}=1.")
            return f"({self.request['constants'][word[0]]})" if word[0] in self.declared else word[0]

        return re.sub(r'"[^"]*"|\b\w+\b', filled, str(asked.get_raw_formula()))

    def formulas(self, program: Any, exact: Exact) -> list[Any]:
        """Those for which the model is built. Only an unbounded property lets Storm stop at the goal."""
        texts = {name: exact.expression(text) for name, text in self.conditions.items()}
        self.sets = {name: self._parsed(text, program).get_raw_formula() for name, text in texts.items()}
        if not (shape := self.shape):
            return list(self.sets.values())
        numbers = {}
        for name in (name for name in ("level", "bound") if getattr(shape, name)):
            if (number := exact.value(getattr(shape, name))) is None:
                raise InputError(f"the bound {getattr(shape, name)} of the property has no exact constant value.")
            numbers[name] = str(number)
        self.shape = shape._replace(**numbers)  # type: ignore[arg-type]
        reward = f'R{{"{shape.reward}"}}max=? '  # One with no name is chosen once all are built.
        if shape.limit:
            counted = [self._parsed(f"{reward}[C<=1]", program).get_raw_formula()] if shape.reward else []
            return [*self.sets.values(), *counted]
        path = f"[F {texts['goal']}]" if shape.safe == "true" else f"[{texts['safe']} U {texts['goal']}]"
        return [self._parsed((reward if shape.reward else "Pmax=? ") + path, program).get_raw_formula()]

    def states(self, model: Any) -> dict[str, list[int]]:
        """For `safe` it lists the others, which are fewer."""
        found = {}
        for name, formula in self.sets.items():
            marks = self.storm.model_checking(model, formula, only_initial_states=False).get_truth_values_vector()
            found[name] = list(~marks if self.shape and name == "safe" else marks)
        return found


def _cause(error: Exception) -> str:
    cause = re.sub(r"^\w+Exception: ", "", " ".join(str(error).split()))[:300].rstrip(" .^")
    if syntax := re.match(r"Parsing error at ([0-9]+):([0-9]+):", cause):
        return f"there is a syntax error or an unknown name in line {syntax[1]}, from column {syntax[2]} on."
    return f"{cause}."
