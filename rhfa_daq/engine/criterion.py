"""One condition of a steady state, as viewers see it and points store it."""

from typing import Any, NamedTuple

from rhfa_daq.record.channels import unit_of


class Criterion(NamedTuple):
    name: str
    value: float
    tolerance: float
    drift: float  # the bound on what remains, or the distance from the target
    steady: bool
    reason: str = ""
    time_left_s: float | None = None
    target: float | None = None

    def plain(self) -> dict[str, Any]:
        return self._asdict() | {"unit": unit_of(self.name)}
