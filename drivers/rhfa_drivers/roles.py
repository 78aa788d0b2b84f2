"""What the engine knows of an instrument. Values are in SI units and kelvin.

A method returns its result or raises an `InstrumentError`. It connects first where it has to, so
after an error the caller only tries again later.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple, Protocol, runtime_checkable

ZERO_C = 273.15


class Flag(IntEnum):
    """Why a reading is a gap. The numbers are stored in runs."""

    OK = 0
    OVERLOAD = 1  # or an open thermocouple: the scanners report both alike
    UNDER_RANGE = 2
    OVER_RANGE = 3
    SENSOR_FAULT = 4
    NO_REPLY = 5
    BAD_REPLY = 6
    FROZEN = 7


class Reading(NamedTuple):
    """A number, or NaN with the reason."""

    value: float
    flag: Flag = Flag.OK

    @classmethod
    def gap(cls, flag: Flag) -> "Reading":
        return cls(math.nan, flag)


class Instrument(Protocol):
    @property
    def identity(self) -> str:
        """What answered at the last connection; empty before the first."""

    @property
    def configurations(self) -> int:
        """How often the settings were sent. It rises after a lost link or a restart."""

    def connect(self) -> None:
        """Opens the link, checks the identity and sends the settings. Changes no output."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class ScanChannel:
    number: int
    kind: Literal["thermocouple", "volts", "pt100"]
    thermocouple_type: str = "K"
    range_v: float = 0.1
    nplc: float = 1.0


class Scanner(Instrument, Protocol):
    def start(self) -> float:
        """Starts one sweep and returns the seconds that it should take."""

    def ready(self) -> bool: ...

    def fetch(self) -> dict[int, Reading]:
        """Every configured channel of the finished sweep, in kelvin or volts."""


class Flowmeter(Instrument, Protocol):
    def read(self) -> Reading:
        """Volume flow in m³/s."""


class ThrottleState(NamedTuple):
    opening: float  # 0 shut, 1 open; NaN until homed
    moving: bool
    homed: bool


class Throttle(Instrument, Protocol):
    """No method waits for the motor."""

    def home(self) -> None:
        """Starts the search for the open end. It also opens a throttle of unknown position."""

    def move_to(self, opening: float) -> None:
        """Starts an absolute move; `Refused` until homed."""

    def state(self) -> ThrottleState:
        """`homed` turns false when the module has restarted."""

    def position(self) -> int:
        """The motor's own count of microsteps, homed or not."""


class HeaterState(NamedTuple):
    power: Reading  # W; a controller's output share times the rating
    temperature: Reading  # a controller's own sensor; a gap for a supply
    fault: str  # empty, or what has switched it off or disarmed it
    rearm: bool = False  # the fault is only an expired watchdog or a restart


class Heater(Instrument, Protocol):
    @property
    def has_watchdog(self) -> bool: ...

    def arm(self) -> None:
        """Zeroes the output, clears old trips, arms the watchdog and reads it back."""

    def off(self) -> None:
        """Works unarmed too, and reads the result back. Heating again takes `arm`."""

    def read(self) -> HeaterState: ...


@runtime_checkable
class PowerHeater(Heater, Protocol):
    def set_power(self, power_w: float) -> None:
        """`Refused` unless armed since the instrument last started."""


@runtime_checkable
class SetpointHeater(Heater, Protocol):
    def set_temperature(self, setpoint_k: float) -> None:
        """May be called on every scan without wearing the controller's memory."""


class Valves(Instrument, Protocol):
    """A relay module. Outputs and inputs count from 0."""

    @property
    def dead_man(self) -> bool:
        """Whether an output falls by itself when the computer dies. Known once connected."""

    def pulse(self, output: int, seconds: float) -> None:
        """Closes a relay for a time, which another pulse renews.

        A module without its own timer holds the relay until `release`, under its fail-safe.
        """

    def release(self, output: int) -> None: ...

    def release_all(self) -> None: ...

    def outputs(self) -> tuple[bool, ...]: ...

    def inputs(self) -> tuple[bool, ...]: ...


class Gauge(Instrument, Protocol):
    def read(self) -> dict[int, Reading]:
        """Pascal as shown, by channel from 1."""

    def gas_independent(self, channel: int) -> bool:
        """Whether that sensor feels force, not heat or ions. Known once connected."""


class Recording(NamedTuple):
    """What a digitiser is asked to record. `samples` includes the `pretrigger` ones."""

    range_v: float
    interval_s: float
    samples: int
    pretrigger: int


class Capture(NamedTuple):
    volts: Sequence[float]  # an overloaded sample is infinite
    interval_s: float  # as the instrument set it
    first_s: float  # from the trigger to the middle of the first sample
    timing_kept: bool


class Digitiser(Instrument, Protocol):
    @property
    def ranges_v(self) -> Sequence[float]:
        """Its ranges, rising."""

    def read(self) -> Reading:
        """One slow reading in volts. It ends any recording."""

    def arm(self, recording: Recording) -> float:
        """Starts to wait for a trigger. Returns the seconds that the pretrigger part takes."""

    def progress(self) -> Literal["waiting", "recording", "complete", "lost"]: ...

    def fetch(self) -> Capture:
        """The complete recording. It may be asked for again after an error."""
