"""The two ways in which a check fails, and how a name from a certificate is shown."""

import re
import unicodedata


class Rejected(Exception):
    """The certificate does not prove its claim. The claim itself may still be true."""


class Unreadable(Rejected):
    """The certificate was not judged: the file is no JSON, or exceeds a limit."""


def show(name: object) -> str:
    r"""A name as a verdict has it. In one of more than three words each blank is marked, so it is never a sentence.

    >>> print(show("s0"), show("low income"), show("(0, 1, 2, 3)"), show("s is exactly 0."))
    s0 'low income' '(0, 1, 2, 3)' 's\x20is\x20exactly\x200.'
    """
    text = quote(name)
    return text.replace(" ", r"\x20") if isinstance(name, str) and name.count(" ") - name.count(", ") > 2 else text


def quote(name: object) -> str:
    """Quote anything but a plain word, and escape each character that a reader could not see for what it is."""
    try:
        text = name if isinstance(name, str) and re.fullmatch(r"[\w./+-]+", name) else repr(name)
    except (ValueError, RecursionError):  # It holds an integer too long to print, or is nested too deeply.
        return f"a {type(name).__name__}"
    if text.isascii() or all(map(is_visible, text)):
        return text
    return "".join(c if is_visible(c) else ascii(c)[1:-1] for c in repr(name))


def is_visible(character: str) -> bool:
    """Some printable characters leave a blank or nothing. Those written from right to left reorder what follows."""
    is_blank = re.search("FILLER|BLANK|NULL|SELECTOR|JOINER|INHERENT", unicodedata.name(character, ""))
    return character.isprintable() and not is_blank and unicodedata.bidirectional(character) not in ("R", "AL", "AN")
