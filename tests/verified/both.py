"""The two checkers, run on the same files, with verdicts in one form."""

import json
import re
import subprocess
from collections import Counter
from pathlib import Path

import proofs_check
from proofs_check.reading import read

PROGRAM = Path(__file__).resolve().parents[2] / "build" / "verified-check"
HEADING = re.compile(r"^(ACCEPTED|REJECTED|UNREADABLE|UNCOVERED) .*\n", re.MULTILINE)


def run(*arguments, **options):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False, **options)


def lines(words):
    """A verdict, but for the order of its rows, how names are quoted and escaped, and two turns of phrase."""
    words = words.replace(", the strategy attains", ", a strategy attains").replace(r"\u0020", r"\x20")
    words = re.sub(r"(attains) the lower end", r"\1 it", words)
    return sorted(words.replace("'", '"').splitlines())


def verified_verdicts(paths):
    """A word and the lines under it, for each file."""
    verdicts = []
    for start in range(0, len(paths), 500):
        _, *parts = HEADING.split(run(*paths[start : start + 500]).stdout)
        verdicts += zip(parts[::2], map(lines, parts[1::2]), strict=True)
    return verdicts


def python_verdict(source):
    try:
        return "ACCEPTED", lines(proofs_check.check(source).verdict())
    except proofs_check.Unreadable:
        return "UNREADABLE", []
    except proofs_check.Rejected:
        return "REJECTED", []


def is_outside(data):
    """Whether the certificate is of a kind that the theorem does not cover."""
    claim, proof = (data.get(part) if isinstance(data, dict) else None for part in ("claim", "proof"))
    if not isinstance(claim, dict) or not isinstance(proof, dict):
        return False
    listed = claim["claims"] if isinstance(claim.get("claims"), list) else []
    kinds = [each.get("kind") for each in (claim, *listed) if isinstance(each, dict)]
    if isinstance(data.get("model"), dict) and {"ends", "terminal", "final"} & set(data["model"]):
        return True
    if {"schedule", "controller", "start", "worst"} & set(claim):
        return True
    return any(kind in ("game", "mean_payoff", "sure", "curve", "erm", "evar") for kind in kinds) or (
        claim.get("kind") == "bounds" and bool({"lp", "game"} & set(proof))
    )


def saved(certificates, folder):
    """Files for parsed JSON, text or bytes."""
    paths = []
    for number, data in enumerate(certificates):
        text = data if isinstance(data, str | bytes) else json.dumps(data)
        paths.append(folder / f"{number}.json")
        paths[-1].write_bytes(text if isinstance(text, bytes) else text.encode())
    return paths


def agreed(paths):
    """Assert that the checkers agree on each file, words and hashes included, and count the verified verdicts."""
    verdicts = verified_verdicts(paths)
    for path, verdict in zip(paths, verdicts, strict=True):
        expected = python_verdict(path)
        if verdict[0] == "UNCOVERED" or (expected[0] == "ACCEPTED" and is_outside(read(path))):
            assert (verdict[0], is_outside(read(path))) == ("UNCOVERED", True), path
        else:
            assert verdict == expected, f"{path}: {verdict} is not {expected}"
    return Counter(word for word, _ in verdicts)
