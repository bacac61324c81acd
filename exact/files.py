"""Writing a file so that a failure or a kill never damages what was there."""

import gzip
import os
import secrets
import shutil
from pathlib import Path

from .errors import InputError, show


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write to a neighbour and rename it into place. A name that ends in ``.gz`` is gzipped, reproducibly."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    if os.fspath(path).endswith(".gz"):
        data = gzip.compress(data, compresslevel=6, mtime=0)
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A device or a pipe must not be replaced.
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"Cannot write {show(os.fspath(path))}: {error.strerror or error}.") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail before long work instead of after it."""
    name, folder = show(os.fspath(path)), Path(os.path.realpath(path)).parent
    if os.path.isdir(path):
        raise InputError(f"Cannot write {name}: it is a folder.")
    if os.path.exists(path) and not os.path.isfile(path):
        return
    if not folder.is_dir():
        raise InputError(f"Cannot write {name}: its folder does not exist.")
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {name}: its folder is read-only.")
