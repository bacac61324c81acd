"""The PRISM language and JANI. Storm builds the model in exact arithmetic, and writes it as DRN."""

import importlib.util
import json
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from proofs_check.sizes import DEFAULTS, limit

from ..display import count, listing
from ..errors import InputError, enforce, in_python, missing_extra, show
from ..files import child_environment
from ..numbers import rational, sketch
from .built import Built
from .json_model import parse_json
from .properties import Shape
from .reading import Options, Reading, unsupported
from .source import Source

_MODEL_TYPE = r"\b(?:[ip]o?)?(?:mdp|dtmc|ctmc|ctmdp|ma|pta|smg|csg|lts|probabilistic|nondeterministic|stochastic)\b"
_RESERVED = r"\b(ma|ctmdp|smg|pomdp|pta|floor|ceil|(?:end)?player|(?:end)?invariant|(?:atLeast|atMost|exactly)OneOf)\b"
_DECLARES_RESERVED = (
    rf"{_RESERVED}\s*:\s*(?:\[|bool\b|int\b)|\[\s*{_RESERVED}\s*\]"
    rf"|\b(?:const|int|double|bool|formula|module)\s+{_RESERVED}"
)


def read_program(source: Source, options: Options, jani: bool = False) -> Reading:
    # A number, or a valuation such as x=1,y=0, names a state. Storm is asked for all else.
    states = r"[0-9]+|\w+=[\w-]+(?:,\w+=[\w-]+)+"
    until = [name for name in options.until if not re.fullmatch(states, name)]
    report, built, repairs = _built(source, options, jani, {"until": until})
    reading = Built(built, options, len(report["rewards"]), "" if options.count_steps else "steps, exit")
    return _finished(reading, report, repairs, (), jani)


def read_property(source: Source, options: Options, jani: bool, asked: str, file: str) -> tuple[Reading, Shape]:
    """The model as a property sees it: with its goal as the label goal, and with its unsafe states made to loop."""
    report, built, repairs = _built(source, options, jani, {"property": asked, "properties": file})
    shape, sets = Shape(*report["shape"]), report["sets"]
    if len(report["initial"]) != 1:
        raise source.error(None, f"the model has {len(report['initial']):,} initial states, and a property needs one.")
    if shape.reward is not None and len(rewards := report["rewards"]) != 1:
        named = f'Name one, as in R{{"{rewards[0]}"}}; it has {listing(rewards, 30)}.' if rewards else "It has none."
        raise source.error(None, f"the property needs one of the model's rewards. {named}")
    frozen = set(sets.pop("safe", ())).difference(sets.get("goal", ()))
    alone = Options(valuations=options.valuations, count_steps=shape.reward is None)
    reading = Built(built, alone, len(report["rewards"]), "" if shape.reward is None else shape.paid)
    return _finished(reading, report, repairs, frozen, False), shape


def _finished(built: Built, report: dict[str, Any], repairs: list[str], frozen: Collection[int], jani: bool) -> Reading:
    reading = built.read(frozen, jani)
    reading.notes += repairs
    reading.labels = {name: [built.names[k] for k in states] for name, states in report["sets"].items()}
    reading.initial = built.names[report["initial"][0]] if len(report["initial"]) == 1 else None
    return reading


def _built(
    source: Source, options: Options, jani: bool, asked: dict[str, Any]
) -> tuple[dict[str, Any], Source, list[str]]:
    """Storm's report, its DRN, and the notes."""
    missing = missing_extra("storm", f"{source.name}: reading {'JANI' if jani else 'the PRISM language'}")
    if importlib.util.find_spec("stormpy") is None:
        raise missing
    text = source.text().replace("\r\n", "\n").replace("\r", "\n")
    if jani:
        parse_json(source, text)  # For the limit on nesting, and for keys given twice.
    elif "module" not in (code := re.sub(r'//.*|"[^"\n]*"', "", text)):
        raise source.error(None, "the program has no module." if text.strip() else "the file is empty.")
    elif not re.search(_MODEL_TYPE, code):
        text = f"mdp {text}"  # As in PRISM. It stands on the first line, so that messages keep their numbers.
    constants = _constants(options.const)
    most = min(limit("states"), 2**31)
    request: dict[str, Any] = {"jani": jani, "constants": constants, "valuations": options.valuations, "states": most}
    request |= {"until": [], "property": "", "properties": "", "count_steps": options.count_steps} | asked
    request["limits"] = {name: limit(name) for name in DEFAULTS}
    report, drn = _run(source, text, request | {"checked": True})
    if re.search("sum (up )?to (one|1)", report.get("error", "")):
        report, drn = _run(source, text, request | {"checked": False})
    if "missing" in report:
        raise missing
    if "error" in report and not jani:
        _refuse_reserved(source, text, report["error"])
    _judge(source, report)

    repairs = [f"Storm evaluates {what} in doubles, since it has no exact value here." for what in report["inexact"]]
    if report["deadlocks"]:
        repairs.append(f"Storm makes {count(report['deadlocks'], 'state')} with no action absorbing, with gain 0.")
    if report["averaged"]:
        where = count(report["averaged"], "state")
        repairs.append(f"Storm averages the rewards of the commands that overlap in {where} of the chain.")
    if repairs and options.strict:
        raise source.error(None, f"the model needs a repair. Without --strict, {repairs[0]}{in_python('strict=False')}")
    return report, Source(source.name, drn), [*source.notes, *repairs]


def _run(source: Source, text: str, request: dict[str, Any]) -> tuple[dict[str, Any], bytes]:
    try:
        with tempfile.TemporaryDirectory(prefix="solvency-") as folder:
            paths = {name: Path(folder, name) for name in ("model", "drn", "report")}
            paths["model"].write_text(text + "\n", encoding="utf-8")
            message = json.dumps(request | {name: str(path) for name, path in paths.items()})
            command = [sys.executable, "-P", "-m", f"{__package__}.storm_worker"]
            silent: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            done = subprocess.run(command, input=message.encode(), env=child_environment(), **silent)
            if done.returncode == -signal.SIGFPE:
                raise source.error(
                    None, "a probability or a reward has a division by zero, in a state that is reached."
                )
            if not paths["report"].exists():
                raise source.error(None, "Storm crashed or ran out of memory while it built the model.")
            report = json.loads(paths["report"].read_text(encoding="ascii"))
            if "error" in report:
                report["error"] = report["error"].replace(str(paths["model"]), source.name)
            if not paths["drn"].exists():
                return report, b""
            enforce("bytes", paths["drn"].stat().st_size, f"{source.name}, once built,")
            return report, paths["drn"].read_bytes()
    except (OSError, json.JSONDecodeError) as error:
        raise source.error(None, f"cannot run Storm in a temporary folder: {error}.") from None


def _refuse_reserved(source: Source, text: str, error: str) -> None:
    """Storm reserves more names than PRISM does, and reports one as a syntax error on its line."""
    place = re.search(r"Parsing error at ([0-9]{1,9}):", error)
    for line, code in enumerate(text.split("\n"), 1):
        declared = re.search(_DECLARES_RESERVED, code.partition("//")[0])
        if place and declared and line == int(place[1]):
            raise source.error(line, f"Storm reserves the name {declared[declared.lastindex or 0]}. Rename it.")


def _judge(source: Source, report: dict[str, Any]) -> None:
    if "type" in report:
        raise source.error(None, unsupported(report["type"]))
    if "undefined" in report:
        undefined, constants = report["undefined"], report["given"]
        if extra := [name for name in constants if name not in undefined]:
            cause = f"--const gives {listing(extra)}, but the undefined constants are: {listing(undefined) or 'none'}."
            raise source.error(None, cause + in_python("const=..."))
        left = [name for name in undefined if name not in constants]
        cause = f"the model is parametric in {listing(left)}. Give each a value, as in --const {left[0]}=1."
        raise source.error(None, cause + in_python(f'const="{left[0]}=1"'))
    if "refusal" in report:
        raise source.error(None, report["refusal"])
    if report.get("out_of_bounds"):
        raise source.error(None, "an update is out-of-bounds: it takes a variable out of its range.")
    if "error" in report:
        cause = re.sub(r"^\w+Exception: ", "", " ".join(report["error"].split()))[:400].rstrip(" .^")
        for sign, kind in (("interval updates", "interval"), ("not a valid PrismModelType", "smg")):
            if sign in cause:
                raise source.error(None, unsupported(kind))
        if "Transition rewards are not supported" in cause:
            raise source.error(
                None,
                "a reward differs between the destinations of one edge, and Storm would keep only its mean."
                " Give the model as CSV, JSON or PRISM's explicit files, which hold a gain for each outcome.",
            )
        if operators := [what for what in report["inexact"] if what.split()[0] in ("log", "pow")]:
            advice = "Put a number in its place, or tabulate it with ? and :."
            raise source.error(None, f"{operators[0]} has no exact value here. {advice}")
        if "boost" in cause.lower() or "std::" in cause:
            cause = "it cannot compute a probability or a reward exactly"
        if syntax := re.match(r"Parsing error at ([0-9]{1,9}):([0-9]+): expecting (.*?), here:", cause):
            plain_words = re.fullmatch(r'"[^"]*"|<(?!eoi)[\w ]*>', syntax[3])  # Else it is the inside of the parser.
            expected = f", where {syntax[3].strip('<>')} is expected" if plain_words else ""
            cause = f"Storm cannot build the model: there is a syntax error from column {syntax[2]} on{expected}."
            raise source.error(int(syntax[1]), cause)
        place = re.search(r"(?:Parsing error at|\bline) ([0-9]{1,9})", cause)
        raise source.error(int(place[1]) if place else None, f"Storm cannot build the model: {cause}.")
    enforce("states", report["states"], source.name)


def _constants(given: Any) -> dict[str, str]:
    """From a mapping, from ``"N=5,p=0.1"``, or from a list of such texts. Numbers go to Storm as fractions."""
    pairs: list[tuple[Any, Any]]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
        pairs = [part.partition("=")[::2] for text in texts for part in str(text).split(",") if part.strip()]
    constants: dict[str, str] = {}
    for key, value in pairs:
        name = str(key).strip()
        if not name.isidentifier() or (isinstance(value, str) and not value.strip()):
            raise InputError(f"A constant is given as NAME=VALUE, as in N=5 or N=5,p=0.1, but got {sketch(name)}.")
        if name in constants:
            raise InputError(f"The constant {show(name)} is given twice.")
        truth = str(value).strip().lower() if isinstance(value, str | bool) else ""
        constants[name] = truth if truth in ("true", "false") else str(rational(value, f"The constant {name}"))
    return constants
