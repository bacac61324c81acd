"""A folder for an artifact committee: accepted certificates, the checker, and a README with the one command.

Its bytes depend on the certificates, their names and our version alone: no time, no path, no machine.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Mapping
from importlib.metadata import distribution, version
from importlib.resources import files
from itertools import count
from pathlib import Path

from ..batch.outcomes import Batch
from ..certificate import Accepted, Certificate, accepted
from ..errors import InputError, option, show
from ..files import PathLike, write_file
from ..formats.outcomes import HEADER
from ..formats.table import format_table
from ..rates import spell_factor
from .labels import Named, labels, stem
from .printed import Printed
from .readme import PROJECT, readme
from .sheet import Sheet

__all__ = ["write_bundle"]

FORMAT = "exact-solvency-bundle/1"
MANIFEST = "manifest.json"
SPECIFICATION = (
    "certificates.md",
    "certificates-ends.md",
    "certificates-entropic.md",
    "certificates-games.md",
    "mathematics.md",
)
_OURS = re.compile(
    r"README\.md|certificates/[\w.-]+\.json|models/[\w.-]+\.csv|docs/[\w-]+\.md|proofs_check/\w+\.py", re.ASCII
)


def write_bundle(
    certificates: Named | PathLike | Batch | Sheet, folder: PathLike, *, gap: bool = False, costs: bool = False
) -> None:
    """Write a folder for an artifact committee: the certificates, their models, the checker and its specification.

    Parameters
    ----------
    certificates : mapping or path or Batch
        By name. A batch, or its folder, also gives the README its table and the models their names.
    folder : path
        New, empty, or an earlier bundle. Only files that a bundle wrote, and that nobody has changed since, are ever
        replaced or removed.
    gap, costs : bool
        For the table of a batch, as for `exact.report.latex.to_latex`.
    """
    contents, root = _contents(certificates, gap, costs), Path(folder)
    try:
        earlier = _replaceable(root, contents)
        root.mkdir(exist_ok=True)
        # Every file is at all times as the manifest or this run has it, so a second run can finish an interrupted one.
        if not (root / MANIFEST).exists():
            write_file(root / MANIFEST, contents[MANIFEST])
        for name in sorted(contents.keys() - {MANIFEST}):
            (root / name).parent.mkdir(exist_ok=True)
            write_file(root / name, contents[name])
        written = {(root / name).stat().st_ino for name in contents}  # On some disks a.json and A.json are one file.
        for name in earlier - contents.keys():
            if (root / name).stat().st_ino not in written:
                (root / name).unlink()
        write_file(root / MANIFEST, contents[MANIFEST])
    except OSError as error:
        raise InputError(
            f"Cannot write {show(os.fspath(error.filename or root))}: {error.strerror or error}."
        ) from None


def _contents(source: Named | PathLike | Batch | Sheet, gap: bool, costs: bool) -> dict[str, bytes]:
    """A batch keeps the order of its rows. Rows that share a certificate give it the name of the first."""
    models: dict[Certificate, str] = {}
    if sheet := Sheet.of(source):
        first = {each: name for name, each in reversed(sheet.certificates.items())}
        certificates = {name: each for name, each in sheet.certificates.items() if first[each] == name}
        models = {each.certificate: sheet.models[each.model] for each in sheet.named.values()}
    elif gap or costs:
        raise InputError(
            f"{option('gap' if gap else 'costs')} changes a bundle's table, which only a batch's folder gives."
        )
    else:
        certificates = dict(sorted(source.items())) if isinstance(source, Mapping) else {}
    pairs = [
        (f"certificates/{label}.json", certificates[name]) for name, label in labels(certificates, _file_name).items()
    ]
    named = dict(pairs if sheet else sorted(pairs))
    tables, about = _models(named, models)
    texts = {"README.md": readme(named, about, Printed(sheet, gap, costs) if sheet else None, MANIFEST), **tables}
    texts |= {path: certificate.to_json() for path, certificate in named.items()}
    texts |= {f"docs/{page}": _page(page) for page in SPECIFICATION}
    for file in files("proofs_check").iterdir():
        if _OURS.fullmatch(path := f"proofs_check/{file.name}"):
            texts[path] = file.read_text("utf-8")  # As text, so that a checkout's line ends do not matter.
    contents = {path: text.encode() for path, text in sorted(texts.items())}
    digests = {path: _digest(data) for path, data in contents.items()}
    manifest = {"format": FORMAT, "version": version(PROJECT), "sha256": digests}
    return contents | {MANIFEST: json.dumps(manifest, indent=1).encode() + b"\n"}


def _models(named: Named, names: Mapping[Certificate, str]) -> tuple[dict[str, str], dict[str, tuple[str, str]]]:
    """Each model's table under its path, and for each certificate the name and the path of its model.

    Without a batch nobody knows a model's name, and it takes that of its first certificate.
    """
    known: dict[tuple[str | None, str], tuple[str, str]] = {}
    about = {}
    for path, certificate in named.items():
        if not (read := accepted(certificate)).is_game:
            key = names.get(certificate), _table(read)
            if key not in known:
                name, taken = key[0] or stem(path), {file.lower() for _, file in known.values()}
                files = (f"models/{_file_name(name)[:100]}{f'-{k}' * (k > 1)}.csv" for k in count(1))
                known[key] = name, next(file for file in files if file.lower() not in taken)
            about[path] = known[key]
    return {file: table for (_, table), (_, file) in known.items()}, about


def _table(read: Accepted) -> str:
    rows = ([*row[:5], *map(spell_factor, row[5:])] for row in read.rows())
    header = HEADER if read.interest is not None else (*HEADER, "interest")
    return format_table(header, rows).encode(errors="backslashreplace").decode()


def _page(name: str) -> str:
    """A page of the manual: from the checkout, or else from where the installer put it."""
    root = Path(__file__).parents[2]
    if (root / "pyproject.toml").exists() and (root / "docs" / name).exists():
        return (root / "docs" / name).read_text("utf-8")
    for file in distribution(PROJECT).files or ():
        if file.name == name:
            return Path(str(file.locate())).read_text("utf-8")
    raise InputError(f"This installation lacks {name}, which a bundle holds. Install {PROJECT} again.")


def _file_name(name: str) -> str:
    """A name that needs no quotes in any shell."""
    return re.sub(r"[^A-Za-z0-9_.]+", "-", name).strip("-.") or "certificate"


def _replaceable(root: Path, contents: dict[str, bytes]) -> set[str]:
    """The files of an earlier bundle in the folder. Raises if writing would touch anything else."""
    if not os.path.lexists(root):
        return set()
    advice = "Nothing was written. Name a new or empty folder."
    if not root.is_dir():
        raise InputError(f"{show(str(root))} is not a folder. {advice}")
    earlier = _earlier(root / MANIFEST)
    if earlier is None:
        if any(root.iterdir()):
            raise InputError(f"{show(str(root))} holds files, and is not a bundle. {advice}")
        return set()
    found = set()
    for name in sorted({*contents, *earlier}):
        path = root / name
        if path.is_symlink() or (path.parent != root and path.parent.is_symlink()):
            raise InputError(f"{show(str(path))} is reached by a symbolic link. {advice}")
        if not path.exists() or name == MANIFEST:
            continue
        data = path.read_bytes() if path.is_file() else None
        if data is None or (data != contents.get(name) and _digest(data) != earlier.get(name)):
            raise InputError(f"{show(str(path))} was changed, or was not written as part of a bundle. {advice}")
        found.add(name)
    return found


def _earlier(manifest: Path) -> dict[str, object] | None:
    """The digests in a bundle's manifest. A path that no bundle writes is ignored, whatever the manifest says."""
    try:
        fields = json.loads(manifest.read_bytes()) if manifest.is_file() else None
    except (ValueError, RecursionError):
        return None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT or not isinstance(fields.get("sha256"), dict):
        return None
    return {path: digest for path, digest in fields["sha256"].items() if _OURS.fullmatch(path)}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
