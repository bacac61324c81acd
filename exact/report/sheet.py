"""A batch as the table that an author wants: models and states down, levels across, each in the order of its rows.

Every cell is one answered row, and every answered row is one cell. What shares a line is decided by what the checker
accepted. Names are given afterwards, and no two lines get the same.
"""

from __future__ import annotations

import math
import os
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from gmpy2 import mpq

from ..batch.findings import Finding, read_findings
from ..batch.outcomes import Batch
from ..display import count
from ..files import PathLike
from ..numbers import plain
from .labels import numbered, short_names

SETTINGS = "Debt factor", "Floor", "Horizon", "Final", "Ends", "Terminal gains", "Method", "Policy", "First reward"
ONE, SEVERAL = "one", "by cell"  # A method's name stands for its files, so its line says only how many policies it has.
WORST = "worst strategy"
FEW_ENDS = 3  # More are only counted.
NAMES = (
    "Model",
    "State",
    "Ends",
    "Method",
    "Policy",
)  # These columns hold a user's text, and the others numbers or our words.

Heading = tuple[str, "mpq | None"]  # A query and its level.
Cells = dict[Heading, Finding]


def is_users_text(title: str, cell: str) -> bool:
    return title in NAMES and not any(cell is word for word in (ONE, SEVERAL, WORST))


class Line(NamedTuple):
    leads: list[str]
    cells: Cells


class Sheet:
    """`titles` head the leading columns, and `headings` the others, each with its level as it should be printed.

    `named` has every finding under a name of its own, and `certificates` its certificate under that name. `models`,
    `policies` and `starts` have a short name for each file.
    """

    def __init__(self, source: PathLike | Batch) -> None:
        findings, self.notes = read_findings(source.results.parent if isinstance(source, Batch) else source)
        self.models = short_names([each.model for each in findings])
        self.policies = short_names([each.policy for each in findings if each.policy])
        self.starts = short_names([each.start for each in findings if each.start])
        self.headings: dict[Heading, str] = {}
        for each in findings:
            self.headings.setdefault(_heading(each), _level(each))
        rates = {each.read.interest for each in findings} - {None}
        by_discount = sum(len(plain(1 / mpq(rho))) for rho in rates) < sum(len(plain(rho)) for rho in rates)
        titles = "Model", "State", "Discount" if by_discount else "Interest factor", *SETTINGS
        lines = _lines(findings)
        leads = self._leads(lines, by_discount)
        shown = [k for k in range(len(titles)) if any(each[k] for each in leads)]
        self.titles = [titles[k] for k in shown]
        self.lines = [Line([each[k] for k in shown], cells) for each, cells in zip(leads, lines, strict=True)]
        self.named = self._names(findings)
        self.certificates = {name: each.certificate for name, each in self.named.items()}

    @classmethod
    def of(cls, source: object) -> Sheet | None:
        """None unless the source is a batch or a folder."""
        if isinstance(source, Sheet):
            return source
        return cls(source) if isinstance(source, str | os.PathLike | Batch) else None

    def _leads(self, lines: list[Cells], by_discount: bool) -> list[list[str]]:
        """A line is called by the one name that its rows have, or else by its files."""
        files = [_joined(self.models[each.model] for each in cells.values()) for cells in lines]
        given = [{each.name for each in cells.values()} - {""} for cells in lines]
        names = [min(own) if len(own) == 1 else file for own, file in zip(given, files, strict=True)]
        meanings = Counter(name for name, _ in set(zip(names, files, strict=True)))
        firsts, rests = [], []
        for name, file, cells in zip(names, files, lines, strict=True):
            policy = _joined(self.policies[each.policy] for each in cells.values() if each.policy)
            if policy and any(each.method for each in cells.values()):
                policy = SEVERAL if len({each.read.policy_hash for each in cells.values()}) > 1 else ONE
            start = _joined(self.starts[each.start] for each in cells.values() if each.start)
            firsts.append(name if meanings[name] == 1 or name == file else f"{name} ({file})")
            rests.append(_settings(next(iter(cells.values())), start, policy, by_discount))
        return [[first, *rest] for first, rest in zip(numbered(firsts, rests), rests, strict=True)]

    def _names(self, findings: list[Finding]) -> dict[str, Finding]:
        """A name that one row has is enough. Otherwise the query and the level follow, and the state if needed."""
        uses, states = Counter(each.name for each in findings), defaultdict(set)
        for each in findings:
            states[each.name or each.model].add(each.claim.state)
        named: dict[str, Finding] = {}
        for each in findings:
            state = [each.claim.state] * (len(states[each.name or each.model]) > 1)
            level = _level(each).replace("-", "minus").removesuffix("%")
            parts = (
                [each.name]
                if each.name and uses[each.name] == 1
                else [each.name or self.models[each.model], *state, each.claim.kind, level]
            )
            name = base = re.sub(r"[/\\]", "-", "-".join(filter(None, parts)))
            for number in range(2, len(findings) + 2):
                if named.setdefault(name, each) is each:
                    break
                name = f"{base}-{number}"
        return named


def _heading(finding: Finding) -> Heading:
    return finding.claim.kind, finding.claim.level


def _lines(findings: list[Finding]) -> list[Cells]:
    """Findings share a line only if they are about the same model, start and rules, and the same policy or method.

    A question that is asked again, at another tolerance or of a copy of the file, gets a further line. Among such
    lines a finding goes to one with its own names if it can.
    """
    groups: defaultdict[Hashable, list[Cells]] = defaultdict(list)
    for each in findings:
        group = groups[each.about, each.method, bool(each.read.sort) if each.method else each.read.policy_hash]
        if not (free := [cells for cells in group if _heading(each) not in cells]):
            group += (free := [{}])
        alike = (cells for cells in free if any(_source(other) == _source(each) for other in cells.values()))
        next(alike, free[0])[_heading(each)] = each
    return [cells for group in groups.values() for cells in group]


def _source(finding: Finding) -> tuple[str, str, str]:
    return finding.name, finding.model, finding.policy


def _joined(names: Iterable[str]) -> str:
    """Files with the same content."""
    return " = ".join(dict.fromkeys(names))


def _level(finding: Finding) -> str:
    if (level := finding.claim.level) is None:
        return ""
    return f"{plain(100 * level, math.inf)}%" if finding.at.endswith("%") else plain(level)


def _settings(finding: Finding, start: str, policy: str, by_discount: bool) -> list[str]:
    """The cells of its line from the state on."""
    read = finding.read
    (floor, horizon, (ends, terminal, final), _), policy = read.stopping, WORST if read.is_worst else policy
    return [
        f"random: {start}".removesuffix(": random") if start else finding.claim.state,
        "by outcome" if read.interest is None else plain(1 / read.interest if by_discount else read.interest),
        *("" if term is None else plain(mpq(term)) for term in (read.debt_interest, floor, horizon, final)),
        "" if ends is None else ", ".join(sorted(ends)) if 0 < len(ends) <= FEW_ENDS else count(len(ends), "state"),
        "yes" * bool(terminal),
        finding.method,
        policy,
        "discounted" * finding.claim.discount_first,
    ]
