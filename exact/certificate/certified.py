"""What all results share."""

from ..display import unchecked
from .checked import Certificate, accepted


class Certified:
    """An answer. Its attributes are the user's to change, so whatever it prints is read from its `certificate`."""

    def __init__(self, certificate: Certificate) -> None:
        self.certificate, self.notes, self._read = certificate, certificate.notes, accepted(certificate)

    def _remarks(self) -> list[str]:
        """The lines that stand below the answer in a notebook."""
        read = self._read
        rate = "" if read.is_game else f" for {read.rates()}"
        policy = f", under the given {read.sort}" if read.sort else ", for the worst strategy" * read.is_worst
        return [
            f"Certified{rate}{policy}.",
            *read.conditions(),
            *read.solvency(),
            *map(unchecked, self.certificate.notes),
        ]
