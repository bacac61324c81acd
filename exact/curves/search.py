"""One proof for a list of goals."""

from typing import NamedTuple

from ..certificate import Json


class Found(NamedTuple):
    """A proof, and the notes that say why a goal was not met."""

    proof: Json
    notes: tuple[str, ...] = ()
