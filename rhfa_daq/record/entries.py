"""What a run holds. Times are the rig's seconds from the start of the run."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Severity = Literal["info", "warning", "alarm"]


@dataclass(slots=True)
class Scan:
    """One pass over the instruments. A gap is NaN in `values`, with its reason in `flags`."""

    time_s: float
    values: dict[str, float] = field(default_factory=dict)
    flags: dict[str, int] = field(default_factory=dict)

    def put(self, channel: str, reading: tuple[float, int]) -> None:
        self.values[channel], flag = reading
        if flag:
            self.flags[channel] = flag


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: str
    severity: Severity
    text: str
    data: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Point:
    """One evaluation of the heat flow: raw channel means, with no calibration applied."""

    step: int
    gas: str
    level_k: float
    flow_index: int
    repeat: int
    start_s: float
    end_s: float
    scans: int
    pressure_pa: float
    purity: float  # estimated mole fraction of `gas`
    means: dict[str, float]  # by channel; NaN where the channel had no reading
    scatter: dict[str, float]  # standard error of each mean
    drift: dict[str, float]  # bound on the remaining drift, by criterion, in its unit
    evidence: list[dict[str, Any]]  # each steady-state criterion as it stood
    flags: tuple[str, ...] = ()  # why the point may be wrong
    gauge_flow_m3_s: float = math.nan  # by the timed volume, where the rig has one
    u_gauge_flow_m3_s: float = math.nan  # from its timing alone


@dataclass(frozen=True)
class Shot:
    """One laser flash record: the detector's volts, and what is needed to evaluate them."""

    time_s: float
    details: dict[str, Any]
    volts: "NDArray[np.float64]"


@dataclass(frozen=True)
class Segment:
    """One start of the engine, with all that a replay needs to start likewise."""

    version: str
    started_utc: str
    checkpoint: dict[str, Any] | None
    manual: bool
    first_scan: int
    first_event: int
    first_point: int
    first_shot: int
