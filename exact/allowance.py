"""A budget for one part of a larger job."""

from .budget import Budget
from .numbers import Number


class Allowance(Budget):
    """Ends after its own seconds, or when the whole budget ends or is stopped."""

    def __init__(self, whole: Budget, seconds: Number | None, label: str) -> None:
        super().__init__(seconds, memory=whole.memory, progress=lambda text: whole.progress(f"{label}: {text}"))
        self._whole = whole

    @property
    def stopped(self) -> bool:
        return super().stopped or self._whole.stopped

    def remaining(self) -> float:
        return min(super().remaining(), self._whole.remaining())

    def reason(self) -> str:
        return self._whole.reason() if self._whole.stopped else super().reason()
