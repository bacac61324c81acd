r"""Accepted certificates as LaTeX: for each a sentence and its numbers as macros, and for all a booktabs table.

The output only defines macros, so it is ``\input`` in a preamble. See docs/publishing.md.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import cast

from ...batch.outcomes import Batch
from ...certificate import Accepted, Certificate, accepted
from ...errors import InputError, enforce, option
from ...files import PathLike
from ...numbers import sketch
from ..labels import Named, labels, stem, stems
from ..printed import NO_COSTS, Printed
from ..sheet import Sheet
from .claims import Row, Statement
from .sheet import sheet_table
from .tables import Table, on_pages
from .text import UNICODE, text

__all__ = ["to_latex"]

_NUMERALS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
_NUMBERS = ("Lower", "Upper", "Value")


def to_latex(
    certificates: Mapping[str, Certificate] | PathLike | Batch | Sheet,
    *,
    digits: int | None = None,
    prefix: str = "Cert",
    standalone: bool = False,
    gap: bool = False,
    costs: bool = False,
) -> str:
    r"""LaTeX macros for the claims of certificates: sentences, numbers and a table.

    Parameters
    ----------
    certificates : mapping or path or Batch
        By name. The name "loan" gives ``\CertLoanSentence``, ``\CertLoanLower`` and so on. A batch, or its folder,
        gives a table with models and states down and levels across.
    digits : int, optional
        Round the ends outward to this many decimal places. By default to enough to show the width.
    prefix : str
        The letters with which every macro's name begins.
    standalone : bool
        Make a whole document on A4 paper that shows the table, and for named certificates every sentence. Columns that
        do not fit go on in a further table.
    gap : bool
        Beside each policy's answer in a batch, show how far it is proved to be from the optimum, if a row has that.
    costs : bool
        Print minus each return, and say so.

    Returns
    -------
    str

    Examples
    --------
    >>> import exact
    >>> result = exact.wealth(exact.load("example:running"), "s0", prob="0.1")
    >>> print(*(line for line in to_latex({"loan": result.certificate}).splitlines() if "LoanUpper" in line))
    \newcommand{\CertLoanUpper}{\ensuremath{-10.5}}
    """
    if not isinstance(prefix, str) or not re.fullmatch(r"[A-Za-z]+", prefix):
        raise InputError(f"The prefix of the macros must consist of the letters A to Z, but is {sketch(prefix)}.")
    if digits is not None and (type(digits) is not int or digits < 0):
        raise InputError(f"The number of digits must be a whole number from 0 on, but is {sketch(digits)}.")
    enforce("digits", digits or 0, "The number of digits")
    sheet = Sheet.of(certificates)
    only = {name: each.claim for name, each in sheet.named.items()} if sheet else {}
    if gap and not sheet:
        raise InputError(f"{option('gap')} compares the rows of a batch, so it needs a batch's folder.")
    printed = Printed(sheet, gap, costs) if sheet else None
    named = sheet.certificates if sheet else cast(Named, certificates)
    macros = {name: rf"\{prefix}{label}" for name, label in labels(named, _letters).items()}
    unicode_macro = rf"\{prefix}Unicode"
    statements = {
        name: Statement(accepted(each), digits, unicode_macro, only.get(name), costs) for name, each in named.items()
    }
    if costs and not any(each.has_costs for each in statements.values()):
        raise InputError(NO_COSTS.format(option("costs")))

    lines = [
        "% Claims of exact-solvency certificates that the checker accepted. Ends are rounded outward.",
        r"% \input this file in the preamble. The table needs \usepackage{booktabs}.",
        rf"\providecommand{{{unicode_macro}}}{UNICODE}",
    ]
    lines += [f"% {json.dumps(note)}" for note in (sheet.notes + printed.notes if sheet and printed else ())]
    for name, certificate in named.items():
        lines += ["", f"% The certificate {json.dumps(stem(name))}"]
        lines += [f"% Note, not checked: {json.dumps(note[:2000])}" for note in certificate.notes]
        lines += _macros(macros[name], statements[name], accepted(certificate))
    table = sheet_table(printed, digits, unicode_macro) if printed else _table(statements, unicode_macro)
    whole = [
        rf"\begin{{tabular}}{{{table.columns}}}",
        *table.top(),
        rf"\{prefix}Rows",
        r"\bottomrule",
        r"\end{tabular}",
    ]
    parts = {"Rows": table.body(), "Table": whole}
    lines += ["", *(_define(rf"\{prefix}{part}", "\n".join(["%", *content])) for part, content in parts.items())]
    if standalone:
        lines = _document(lines, [] if sheet else [f"{macro}Sentence" for macro in macros.values()], table)
    return "\n".join(lines) + "\n"


def _letters(name: str) -> str:
    """A name as part of a macro's, where TeX allows letters alone.

    >>> _letters("machine_var-95")
    'MachineVarNineFive'
    """
    words = re.findall(r"[A-Za-z]+|[0-9]", name)
    return "".join(_NUMERALS[int(word)] if word.isdigit() else word[0].upper() + word[1:] for word in words)


def _define(macro: str, body: str) -> str:
    return rf"\newcommand{{{macro}}}{{{body}}}"


def _macros(macro: str, statement: Statement, read: Accepted) -> list[str]:
    lines = [_define(f"{macro}Sentence", statement.sentence)]
    hashes = {"Hash": read.model_hash, "PolicyHash": read.policy_hash}
    lines += [_define(macro + part, rf"\texttt{{{digest}}}") for part, digest in hashes.items() if digest]
    lines += [_define(macro + term, rf"\ensuremath{{{number}}}") for term, number in statement.terms.items()]
    if statement.rows[0].key is None:
        return lines + [_define(macro + part, number) for part, number in _numbers(statement.rows[0]).items()]
    for part in _NUMBERS:  # A key that is not there stops TeX, where it would otherwise print nothing.
        entry = rf"{macro[1:]}{part}/\detokenize{{#1}}"
        complaint = rf"\string{macro}{part}\space has no key \detokenize{{#1}}"
        lookup = rf"\ifcsname {entry}\endcsname\csname {entry}\endcsname\else\errmessage{{{complaint}}}\fi"
        lines.append(rf"\newcommand{{{macro}{part}}}[1]{{{lookup}}}")
    for row in statement.rows:
        for part, number in _numbers(row).items():
            lines.append(rf"\expandafter\def\csname {macro[1:]}{part}/\detokenize{{{row.key}}}\endcsname{{{number}}}")
    return lines


def _numbers(row: Row) -> dict[str, str]:
    return {part: rf"\ensuremath{{{n}}}" for part, n in zip(_NUMBERS, (row.lower, row.upper, row.value), strict=True)}


def _table(statements: Mapping[str, Statement], unicode_macro: str) -> Table:
    """A certificate's name and interest stand in its first row."""
    rows, shown = [], stems(statements)
    for name, statement in statements.items():
        lead = [text(shown[name], unicode_macro), statement.rate]
        for row in statement.rows:
            rows.append([*lead, f"${row.quantity}$", f"${row.lower}$", f"${row.upper}$"])
            lead = ["", ""]
    return Table("lrlrr", ["Certificate", r"$\rho$", "Quantity", "Lower", "Upper"], rows, leads=5)


def _document(preamble: list[str], sentences: list[str], table: Table) -> list[str]:
    is_sideways, pages = on_pages(table)
    geometry = rf"\usepackage[a4paper,margin=2cm{',landscape' * is_sideways}]{{geometry}}"
    top = [r"\documentclass{article}", geometry, r"\usepackage{array,booktabs,graphicx,longtable}", *preamble, ""]
    said = [rf"\noindent{sentence}\par\medskip" for sentence in sentences]
    return [*top, r"\begin{document}", r"\raggedright", *said, *pages, r"\end{document}"]
