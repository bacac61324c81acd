"""Writing a file so that a failure or a kill never damages what was there."""

import errno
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
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write {show(os.fspath(path))}: {cause}.") from None


def _replace(target: Path, data: bytes) -> None:
    if _protected(target):
        raise OSError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    try:
        with open(draft, "xb") as file:
            if target.exists():  # Before any content, which may be private.
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def _protected(path: str | os.PathLike[str]) -> bool:
    """A rename would replace even a file that its owner has made read-only."""
    return os.path.isfile(path) and not os.access(path, os.W_OK)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail before long work instead of after it."""
    name = show(os.fspath(path))
    if "\0" in os.fspath(path):
        raise InputError(f"Cannot write {name}: a name cannot hold a null character.")
    folder = Path(os.path.realpath(path)).parent
    if os.path.isdir(path):
        raise InputError(f"Cannot write {name}: it is a folder.")
    if os.path.exists(path) and not os.path.isfile(path):
        return
    if not folder.is_dir():
        raise InputError(f"Cannot write {name}: its folder does not exist.")
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {name}: its folder is read-only.")
    if _protected(path):
        raise InputError(f"Cannot write {name}: it is read-only.")
