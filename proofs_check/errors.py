"""The two ways in which a check fails, and how a name from a certificate is shown."""

import re


class Rejected(Exception):
    """The certificate does not prove its claim. The claim itself may still be true."""


class Unreadable(Rejected):
    """The certificate was not judged: the file is no JSON, or exceeds a limit."""


def show(name: object) -> str:
    """Quote and escape anything but a plain word, so that it cannot pose as part of a verdict."""
    try:
        return name if isinstance(name, str) and re.fullmatch(r"[\w./+-]+", name) else repr(name)
    except (ValueError, RecursionError):  # It holds an integer too long to print, or is nested too deeply.
        return f"a {type(name).__name__}"
