"""``python -m proofs_check CERT...``: exit code 0 if all are accepted, 1 if one is rejected, 2 if one is unreadable."""

import argparse
import hashlib
import io
import os
import sys
from pathlib import Path

from . import Rejected, Unreadable, check, limits
from .certificate import FORMATS
from .errors import show
from .sizes import DEFAULTS, validate


def source_hash() -> str:
    """What ``LC_ALL=C sha256sum *.py | sha256sum`` gives in this folder, if its files have Unix line ends."""
    sources = {file.name: file.read_text("utf-8") for file in Path(__file__).parent.glob("*.py")}
    listing = "".join(f"{hashlib.sha256(sources[name].encode()).hexdigest()}  {name}\n" for name in sorted(sources))
    return hashlib.sha256(listing.encode()).hexdigest()


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="proofs-check", description="Check exact-solvency certificates.")
    parser.add_argument("certificates", nargs="*", metavar="CERT")
    parser.add_argument("--limit", action="append", default=[], metavar="NAME=N", help=f"change one of {DEFAULTS}")
    parser.add_argument("--version", action="store_true", help="print the formats that it reads, and its own hash")
    options = parser.parse_args(arguments)
    if options.version == bool(options.certificates):
        parser.error("give one or more CERT, or else --version")
    if options.version:
        print(f"Formats: {', '.join(FORMATS)}\nSource SHA-256: {source_hash()}")
        return 0
    try:
        changes = {name: int(size) for name, _, size in (each.partition("=") for each in options.limit)}
        validate(changes)
    except ValueError:
        parser.error(f"--limit takes NAME=N, with N a positive integer and NAME one of {', '.join(DEFAULTS)}")
    try:
        with limits(**changes):
            verdicts = [_judge(path) for path in options.certificates]
    except KeyboardInterrupt:
        return 130
    code = max(code for code, _ in verdicts)
    try:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        print("\n".join(words for _, words in verdicts), flush=True)
    except OSError:  # A closed pipe or a full disk: the exit code still carries the verdict.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return code


def _judge(path: str) -> tuple[int, str]:
    try:
        claim = check(path)
    except Unreadable as error:
        return 2, f"UNREADABLE {show(path)}: {error}"
    except MemoryError:
        return 2, f"UNREADABLE {show(path)}: the machine ran out of memory"
    except Rejected as error:
        return 1, f"REJECTED {show(path)}: {error}"
    return 0, f"ACCEPTED {show(path)}\n{claim.verdict()}"


if __name__ == "__main__":
    sys.exit(main())
