"""A certificate that the checker has accepted. Every result is made from one."""

from __future__ import annotations

import json
from functools import cached_property
from typing import Any

from gmpy2 import mpq

import proofs_check
from proofs_check.reading import read

from ..files import PathLike, write_file
from ..model import Model
from ..model.validation import no_collection
from .claims import Json
from .reader import Accepted


class Certificate:
    """A model, a claim about it and a proof, which the checker has accepted.

    It never changes. It keeps its own copy of `data`, and hands out only copies.

    Parameters
    ----------
    data : dict
        The certificate as parsed JSON. docs/certificates.md specifies it.

    Raises
    ------
    proofs_check.Rejected
        Unless the checker accepts it.
    """

    def __init__(self, data: Json) -> None:
        self._claim = _copy_claim(proofs_check.check(data))
        self._data: Json = _copy(data)

    @classmethod
    def _owning(cls, data: Json) -> Certificate:
        """From data that nobody else holds, so that it need not be copied."""
        certificate = cls.__new__(cls)
        with no_collection():
            certificate._claim, certificate._data = proofs_check.check(data), data
        return certificate

    @classmethod
    def load(cls, path: PathLike) -> Certificate:
        """Read a certificate and check it.

        Parameters
        ----------
        path : path
            A plain or gzipped file.

        Raises
        ------
        proofs_check.Rejected
            Unless the checker accepts it.
        """
        return cls._owning(read(path))

    def save(self, path: PathLike) -> None:
        """Write one JSON file.

        Parameters
        ----------
        path : path
            The file is gzipped if its name ends in ``.gz``.
        """
        write_file(path, self.to_json())

    def to_json(self) -> str:
        """The text of the file: one line for each field, with the claim near the top for whoever opens it."""
        names = [name for name in ("format", "claim", "notes", "model", "proof") if name in self._data]
        lines = (f'"{name}":{json.dumps(self._data[name], separators=(",", ":"))}' for name in names)
        return "{" + ",\n".join(lines) + "}\n"

    @property
    def claim(self) -> proofs_check.Claim:
        """A copy of the accepted claim: a dict, with the attributes `words`, `model_hash` and `policy_hash`."""
        return _copy_claim(self._claim)

    @property
    def data(self) -> Json:
        """A copy of the whole certificate, as parsed JSON."""
        return _copy(self._data)

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks by the certificate's author. The checker does not judge them."""
        return tuple(self._data.get("notes", ()))

    @property
    def interest(self) -> mpq | None:
        """The interest factor of the model. None if each outcome has its own, or the certificate is about a game."""
        return self._accepted.interest

    @property
    def model(self) -> Model:
        """The model as the certificate shows it, before any policy or horizon is applied."""
        return self._accepted.model

    @cached_property
    def _accepted(self) -> Accepted:
        return Accepted(self._claim, self._data)

    def __repr__(self) -> str:
        return f"<Certificate of a {self._claim['kind']} claim, model {self._claim.model_hash[:12]}>"


def accepted(certificate: Certificate) -> Accepted:
    """The typed view through which all else reads a certificate."""
    return certificate._accepted


def _copy(value: Any) -> Any:
    """New dicts and lists around the same numbers and strings. On long curves `deepcopy` is far slower."""
    if isinstance(value, dict):
        return {key: _copy(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(value) if set(map(type, value)) <= {int, str} else list(map(_copy, value))
    return value


def _copy_claim(claim: proofs_check.Claim) -> proofs_check.Claim:
    copied = proofs_check.Claim(_copy(claim))
    vars(copied).update(vars(claim))
    return copied
