"""Tables for a terminal and for a notebook. Whatever a user named stays text in both."""

import html
from collections.abc import Iterable, Sequence
from itertools import islice

from gmpy2 import mpq

from .numbers import decimal, magnitude, plain

ROWS_IN_HTML = 40


def about(number: mpq, digits: int = 7) -> str:
    """The number itself if that is short, and otherwise its leading digits after a tilde.

    >>> about(mpq(-40, 3)), about(mpq(-2**40 - 1, 2**39))
    ('-40/3', '~-2')
    """
    text = plain(number)
    if len(text) <= digits + 5:
        return text
    places = max(0, digits - 1 - magnitude(abs(number)))
    return "~" + decimal(number + mpq(1, 2) / 10**places, places, "down")


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Aligned plain text. Nothing is wrapped or cut."""
    table = [header, *rows]
    widths = [min(40, max(map(len, column))) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def html_block(
    title: str, header: Sequence[str] = (), rows: Iterable[Sequence[str]] = (), below: Iterable[str] = ()
) -> str:
    """A title, the first rows of a table, and some lines of text.

    >>> "<p><b>W(&lt;i&gt;, 1) = 0</b></p>" in html_block("W(<i>, 1) = 0")
    True
    """
    first = list(islice(rows, ROWS_IN_HTML + 1))
    lines = [_tags("th", header), *(_tags("td", row) for row in first[:ROWS_IN_HTML])]
    table = f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>" if header else ""
    cut = [f"Only the first {ROWS_IN_HTML} rows are shown."] if len(first) > ROWS_IN_HTML else []
    # The classes keep a notebook from reading $...$ in a name as mathematics.
    content = f"<p>{_tags('b', [title])}</p>{table}{_tags('p', [*cut, *below])}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _tags(name: str, texts: Iterable[str]) -> str:
    return "".join(f"<{name}>{html.escape(text)}</{name}>" for text in texts)
