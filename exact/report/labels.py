"""Names for exported certificates, made from the names of their files. No two get the same."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from pathlib import PurePath

from ..certificate import Certificate
from ..errors import InputError

Named = Mapping[str, Certificate]


def stem(name: str) -> str:
    """A file's name without its folder and without ``.json`` or ``.gz``.

    >>> stem("results/risk-0.05.json.gz")
    'risk-0.05'
    """
    return re.sub(r"(\.json)?(\.gz)?\Z", "", PurePath(name).name, flags=re.IGNORECASE)


def labels(certificates: Mapping[str, Certificate], spell: Callable[[str], str]) -> dict[str, str]:
    """For each name, its stem in ASCII as `spell` puts it. Labels that would differ in case alone are numbered."""
    accepted = isinstance(certificates, Mapping) and all(isinstance(c, Certificate) for c in certificates.values())
    if not accepted or not certificates:
        raise InputError('An export needs one or more named certificates, as in {"name": result.certificate}.')
    found: dict[str, str] = {}
    taken = set()
    for name in certificates:
        base = unicodedata.normalize("NFKD", stem(name)).encode("ascii", "ignore").decode()[:100]
        tries = (spell(base if k == 1 else f"{base}-{k}") for k in count(1))
        found[name] = label = next(each for each in tries if each.lower() not in taken)
        taken.add(label.lower())
    return found


def stems(names: Iterable[str]) -> dict[str, str]:
    """For display: the stem of each certificate's name, or the whole name if another has that stem too."""
    short = {name: stem(name) for name in names}
    uses = Counter(short.values())
    return dict(zip(short, numbered([each if uses[each] == 1 else name for name, each in short.items()]), strict=True))


def short_names(files: Iterable[str]) -> dict[str, str]:
    """Each file without its extension, and with as few of its folders as tell it from the others.

    >>> list(short_names(["in/a/policy.csv", "in/b/policy.csv", "example:market", "m.csv", "m.json"]).values())
    ['a/policy', 'b/policy', 'market', 'm.csv', 'm.json']
    """
    spellings = {file: _spellings(file) for file in files}
    uses = Counter(each for found in spellings.values() for each in set(found))
    return {file: next((each for each in found if uses[each] == 1), file) for file, found in spellings.items()}


def _spellings(file: str) -> list[str]:
    """From the shortest on."""
    *folders, name = PurePath(file).parts or [file]
    bare = re.sub(r"(?i)^example:|(\.[a-z]{2,5})?(\.[gx]z)?(?=#|\Z)", "", name) or name
    return [PurePath(*folders[k:], last).as_posix() for last in (bare, name) for k in range(len(folders), -1, -1)]


def numbered(names: Sequence[str], contexts: Sequence[Sequence[str]] | None = None) -> list[str]:
    """The names, with a number after each that would look like an earlier one in the same context.

    >>> numbered(["a", "a (2)", "a ", "a"], [["x"], ["x"], ["x"], ["y"]])
    ['a', 'a (2)', 'a  (3)', 'a']
    """
    found, taken = [], set[tuple[str, ...]]()
    for name, context in zip(names, contexts or [()] * len(names), strict=True):
        tries = (name if k == 1 else f"{name} ({k})" for k in count(1))
        found.append(next(each for each in tries if _look(each, *context) not in taken))
        taken.add(_look(found[-1], *context))
    return found


def _look(*cells: str) -> tuple[str, ...]:
    """What a reader sees: not the encoding of accents, nor the number of blanks. An empty cell shows a dash."""
    return tuple(" ".join(unicodedata.normalize("NFC", cell).split()) or "-" for cell in cells)
