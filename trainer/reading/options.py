"""Everything that overrides a guess of the readers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of the same name."""

    rate_hz: float | None = None
    acc_unit: str | float | None = None
