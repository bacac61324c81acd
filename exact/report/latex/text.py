"""Names and numbers in LaTeX. A name stays text, and a rounded number stays true."""

import re
import unicodedata

from gmpy2 import mpq

from proofs_check.errors import is_visible

from ...numbers import as_decimals, padded, plain

SHORT = 24  # Up to this many characters, an exact answer reads better than its rounded ends.
_PART = 60  # Long names and numbers are cut into parts that fit a line of print. TeX reads only bounded lines, too.
_BREAK = "\\allowbreak{}%\n"

_RATHER_NOT = "\\penalty200{}%\n"  # A break inside a word, which TeX takes only where none between words will do.

_SIGN = r"""\\[A-Za-z]+(?:\{[^{}]*\})*|\\[^A-Za-z](?:\{.\})?|-\{\}|\[U\+[0-9A-F]+\]|[^{}]"""  # One that `text` has set.
_NAME = re.compile(rf"\\texttt\{{((?:{_SIGN})*+)\}}")

# What every font encoding of LaTeX can set in typewriter type.
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u", "\u0308": '"'}
_ACCENTS |= {"\u030c": "v", "\u0327": "c"}
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O", "å": "aa", "Å": "AA"}

# Takes a code point and its character. It sets the character where the engine and the font have it.
UNICODE = r"""[2]{\ifnum0\ifdefined\Umathcode\iffontchar\font"#1 1\fi\fi>0 #2\else[U+#1]\fi}"""


def text(name: str, unicode_macro: str) -> str:
    r"""A user's text in typewriter type, whose font has each ASCII character at its own code.

    >>> print(text("5% é", r"\U"))
    \texttt{5\symbol{37}\ \'{e}}
    """
    if not name:
        return r"\textit{(no name)}"
    parts, length = [""], 0
    for character in unicodedata.normalize("NFC", name):
        if (length := length + _printed(piece := _character(character, unicode_macro))) > _PART:
            parts, length = [*parts, ""], _printed(piece)
        parts[-1] += piece
    return _BREAK.join(rf"\texttt{{{part}}}" for part in parts)


def _character(character: str, unicode_macro: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9./()+=*]", character):
        return character
    if character == " ":
        return "\\ "
    if not is_visible(character):
        return f"[U+{ord(character):04X}]"
    if character == "-":
        return "-{}"
    if character.isascii():  # By its code, which no ligature and no active character of a language package can catch.
        return rf"\symbol{{{ord(character)}}}"
    if character in _LETTERS:
        return rf"\{_LETTERS[character]}{{}}"
    parts = unicodedata.normalize("NFD", character)
    if len(parts) == 2 and parts[0].isascii() and parts[0].isalpha() and parts[1] in _ACCENTS:
        return rf"\{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    return f"{unicode_macro}{{{ord(character):04X}}}{{{character}}}"


def _printed(sign: str) -> int:
    """The most characters that it takes. One that the font lacks appears as its code."""
    return len("[U+10FFFF]") if not sign.isascii() else len(sign) if sign.startswith("[U+") else 1


def printed_length(latex: str) -> float:
    r"""About how wide a cell is, in characters of typewriter type, and rather more than less.

    >>> printed_length(text("5% é", r"\U")), printed_length(r"$[-1.5,\,2]$")
    (4.0, 8.7)
    """
    names = sum(_printed(sign) for name in _NAME.findall(latex) for sign in re.findall(_SIGN, name))
    rest = re.sub(r"\\(mathrm|textit|textstyle|allowbreak)|\\,|%\n|[${}_^]", "", _NAME.sub("", latex))
    symbols = re.sub(r"\\[A-Za-z]+", "MM", rest)  # A relation or an operator, with the space around it.
    return names + len(symbols) + 0.7 * len(re.findall(r"[A-Z%+<=m-]", symbols))  # These are wider than a digit.


def loosened(latex: str) -> str:
    r"""A cell that TeX may break after any character of a name, after a comma, and inside a long run of digits.

    >>> print(loosened(r"\texttt{a-{}} $12$").replace(_RATHER_NOT, "|"))
    \texttt{a}|\texttt{-{}} $12$
    """
    parts = _NAME.split(latex)
    parts[::2] = [re.sub(r"[0-9]{5}(?=[0-9]{5})|(?<!\\),", lambda run: run[0] + _BREAK, each) for each in parts[::2]]
    parts[1::2] = [_RATHER_NOT.join(rf"\texttt{{{sign}}}" for sign in re.findall(_SIGN, name)) for name in parts[1::2]]
    return "".join(parts)


def exactly(number: mpq) -> str:
    """The number itself, for mathematical mode."""
    return _wrap(plain(number))


def ends(lower: mpq, upper: mpq, digits: int | None) -> tuple[str, str]:
    """Decimals that enclose both ends: with `digits` places, or by default enough to show the width.

    >>> ends(mpq(-40, 3), mpq(1, 2), 2), ends(mpq(4, 3), mpq(4, 3), None)
    (('-13.34', '0.50'), ('1.333333', '1.333334'))
    """
    low, high = (
        as_decimals(lower, upper) if digits is None else (padded(lower, digits, "down"), padded(upper, digits, "up"))
    )
    return _wrap(low), _wrap(high)


def _wrap(numeral: str) -> str:
    if numeral.endswith("inf"):
        return numeral.replace("inf", r"\infty")
    return "\\allowbreak%\n".join(numeral[i : i + _PART] for i in range(0, len(numeral), _PART))
