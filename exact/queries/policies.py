"""The file that ``--policy`` names: a table, or a certificate whose strategy is meant."""

from proofs_check import Rejected

from ..certificate import Certificate
from ..errors import InputError, placed
from ..files import PathLike
from ..formats.policy import policy_in
from ..formats.source import read_source
from ..model import Model, Policy
from ..results.unrolling import as_policy


def load_policy(path: PathLike, model: Model, *, strict: bool = False, encoding: str | None = None) -> Policy | None:
    source = read_source(path, encoding)
    if not source.data.lstrip().startswith(b"{"):
        return policy_in(source, model, strict)
    with placed(source.name):
        if source.path is None:
            raise InputError("a certificate is read from a file, and not from standard input.")
        try:
            certificate = Certificate.load(source.path)
        except Rejected as error:
            raise InputError(f"it is no policy table, and no accepted certificate: {error}.") from None
        return as_policy(model, certificate)
