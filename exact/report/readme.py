"""The README of a bundle. It is all that a referee has, so it assumes nothing."""

import textwrap
from collections.abc import Mapping
from importlib.metadata import version

from proofs_check.__main__ import source_hash
from proofs_check.errors import show
from proofs_check.sizes import DEFAULTS, limit

from ..certificate import accepted
from ..display import text_table, unchecked
from ..numbers import as_decimals
from .labels import Named
from .printed import Cell, Printed
from .sheet import is_users_text

PROJECT = "exact-solvency"
NAMED_UP_TO = 20  # With more certificates the command names them by a pattern.
WORDS_UP_TO = 20  # Lines of one claim.

TEXT = """\
# Certificates of solvency

Each file in `certificates/` holds a model, a claim about it, and a proof. `proofs_check/` is the program that checks
them, in exact rational arithmetic. It needs Python 3.11 or later and nothing else. In this folder, run:

```sh
{command}
```

For each certificate it prints `ACCEPTED`, the claim in words, and a SHA-256 of the model. The exit code is 0 if all are
accepted, 1 if one is rejected, and 2 if one cannot be read.
{table}
## What you trust

- The checker, and the mathematics behind its rules. Start reading at `proofs_check/__init__.py`. The rules are
  specified and proved sound in `docs/certificates.md`, with the symbols of `docs/mathematics.md`.
- That this is the released checker. In `proofs_check/`, `LC_ALL=C sha256sum *.py | sha256sum` should give what
  `proofs-check --version` prints in your own installation of {project} {version}:
  `{source}`.
- Python. If `gmpy2` is installed the checker uses it for speed; `python3 -S` runs without it.
- That the `model` in each certificate is the one that the authors describe. It lists the rows (state, action, next
  state, probability, gain), or a game's states and moves. An outcome takes wealth x to interest * x + gain. A sixth
  entry is its own interest factor, and `debt_interest` replaces either while x < 0. `models/` has the same rows as
  tables, for reading. The checker does not read those.

The program that found the proofs, {project} {version}, is not trusted and is not needed. `{manifest}` lists the
SHA-256 of every other file.

## A second opinion

The source of {project} also has a checker that is proved correct in Coq. To build it, run `make verify` there, which
names the Debian packages that it needs. Then run `build/verified-check` on the files in `certificates/`. You then
trust `proofs_check/coq/Statement.v` instead of the arguments on paper. Exit code 4 means a kind of claim that its
theorem does not cover.

## The claims
{claims}"""


def readme(named: Named, models: Mapping[str, tuple[str, str]], printed: Printed | None, manifest: str) -> str:
    """`models` has the name and the table of each certificate's model."""
    sheet = printed.sheet if printed else None
    raised = [f"--limit {name}={limit(name)}" for name, size in DEFAULTS.items() if limit(name) > size]
    paths = list(named) if len(named) <= NAMED_UP_TO else ["certificates/*.json"]
    claims, policies = "", {each.certificate: each.policy for each in sheet.named.values()} if sheet else {}
    for path, certificate in named.items():
        read = accepted(certificate)
        words = read.words.split("\n")
        hashes = read.verdict.split("\n")[len(words) :]
        if len(words) > WORDS_UP_TO:
            words[WORDS_UP_TO - 1 :] = [f"... and {len(words) - WORDS_UP_TO + 1} more lines, which the command prints."]
        model = [f"Model {show(models[path][0])}, listed in {models[path][1]}"] if path in models else []
        model += [f"Policy {show(sheet.policies[file])}"] if sheet and (file := policies[certificate]) else []
        claims += f"\n### `{path}`\n\n" + _block([*model, *words, *hashes, *map(unchecked, certificate.notes)])
    command = " ".join(["python3 -B -m proofs_check", *raised, *paths])
    table = (
        f"\n## The table\n\nDecimals are rounded outward, as the checker prints them.\n\n{_table(printed)}"
        if printed
        else ""
    )
    return TEXT.format(
        command=command,
        table=table,
        project=PROJECT,
        version=version(PROJECT),
        manifest=manifest,
        claims=claims,
        source=source_hash(),
    )


def _block(lines: list[str]) -> str:
    """An indented block has no closing mark, so no name can end it and become markup."""
    return textwrap.indent("\n".join(lines), "    ") + "\n"


def _table(printed: Printed) -> str:
    def lead(title: str, cell: str) -> str:
        return show(cell) if cell and is_users_text(title, cell) else cell or "-"

    sheet = printed.sheet
    lines = zip(sheet.lines, printed.rows, strict=True)
    rows = [[*map(lead, sheet.titles, line.leads), *map(_cell, cells)] for line, cells in lines]
    return _block(
        [text_table([*sheet.titles, *(text for text, _ in printed.heads)], rows), *printed.remarks("* ", "! ")]
    )


def _cell(cell: Cell | None) -> str:
    if cell is None:
        return "-"
    low, high = as_decimals(cell.lower, cell.upper)
    claimed = f" ({cell.claimed}){'!' * cell.is_refuted}" if cell.claimed else ""
    return (low if low == high else f"[{low}, {high}]") + "*" * cell.is_wide + claimed
