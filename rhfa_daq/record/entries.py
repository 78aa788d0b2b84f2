"""What a run holds besides its scans. Times are the rig's seconds from the start of the run."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Severity = Literal["info", "warning", "alarm"]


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
    volts: NDArray[np.float64]
