"""The parts of `rig.toml` that both kinds of rig have: instruments and the gas system."""

import re
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import Field, model_validator

from rhfa_daq.settings.section import Conflict, Gas, Section

_LOOPBACK = r"(127\.\d+\.\d+\.\d+|localhost|\[::1\])"
_SERVED_ADDRESS = re.compile(
    rf"TCPIP\d*::{_LOOPBACK}::\d+::SOCKET"
    rf"|(ASRL)?(socket://{_LOOPBACK}:\d+|/dev/pts/\d+|/dev/ttys\d{{3}})(::INSTR)?"
)


class Connection(Section):
    """One instrument. Those with the same address share a bus; unset line settings are the
    model's own."""

    model: str = Field(description="The instrument's model")
    address: str = Field(
        min_length=1,
        description="A VISA resource, a serial port, socket://host:port or usb:SERIAL-NUMBER",
    )
    unit: int | str | None = Field(None, description="Its number or letter on a shared bus")
    baud: int | None = Field(None, gt=0, description="Baud rate of a serial line")
    parity: Literal["none", "even", "odd"] | None = Field(None, description="Parity of the line")
    timeout_s: float = Field(2.0, gt=0, le=10, description="Longest wait for one reply")
    options: dict[str, Any] = Field({}, description="Settings of this model alone")


class HeaterConnection(Connection):
    max_power_w: float = Field(1000.0, gt=0, description="The most that the heater may take")
    resistance_ohm: float = Field(2.0, gt=0, description="Resistance of the rod, roughly")
    watchdog_s: int = Field(
        60, ge=1, le=3600, description="Silence after which the supply switches itself off"
    )


class GasSystem(Section):
    pump_output: int = Field(0, ge=0, le=7, description="Relay of the pump's valve, from 0")
    supply_outputs: dict[Gas, int] = Field(
        {"N2": 1, "He": 2, "Ar": 3, "Kr": 4}, description="Relay of each gas's valve"
    )
    pressure_channel: int = Field(
        1, ge=1, le=2, description="Gauge channel with the capacitance or piezo sensor"
    )
    vacuum_channel: int = Field(2, ge=1, le=2, description="Gauge channel for the leak test")
    chamber_volume_l: float = Field(5.0, gt=0, description="Free volume of the chamber")

    @model_validator(mode="after")
    def _one_valve_a_relay(self) -> "GasSystem":
        outputs = [self.pump_output, *self.supply_outputs.values()]
        if len(set(outputs)) < len(outputs) or not all(0 <= output <= 7 for output in outputs):
            raise Conflict("supply_outputs", "give the pump and each gas its own relay, 0 to 7")
        return self


class HardwareCovers(Section):
    """The owner's word that hardware makes the rig safe where an instrument cannot."""

    heater_cutout: bool = Field(
        False, description="A cut-out stops the heater if the computer dies"
    )
    valve_failsafe: bool = Field(False, description="The gas valves shut if the computer dies")


class Limits(Section):
    max_pressure_mbar: float = Field(1300.0, gt=0, description="Highest chamber pressure")
    silence_s: float = Field(
        120.0, gt=0, description="Longest time without a needed instrument or reading"
    )
    min_disk_mb: float = Field(200.0, ge=0, description="Least free disk space")


class Alerts(Section):
    addresses: list[str] = Field(
        [], description="Apprise addresses, or env:NAME of a variable that holds one"
    )
    heartbeat_h: float = Field(0.0, ge=0, description="Time between signs of life; 0 for none")


class BaseRig(Section):
    name: str = Field("", description="What the report calls this rig")
    scan_interval_s: float = Field(10.0, ge=1, le=30, description="Time between scans")
    speed: float = Field(1.0, gt=0, description="Time scale of served simulators")
    simulated: bool = Field(False, description="Whether served simulators stand at the addresses")
    visa_library: str = Field("@py", description="@py, or the path of a vendor's VISA library")
    valves: Connection
    gauge: Connection
    gas_system: GasSystem = GasSystem()
    hardware_covers: HardwareCovers = HardwareCovers()
    limits: Limits = Limits()
    alerts: Alerts = Alerts()

    def check_speed(self) -> None:
        """On a real rig, another time scale would shorten every wait and every pulse."""
        for key, _, connection in self.connections() if self.speed != 1 else ():
            if not _SERVED_ADDRESS.fullmatch(connection.address):
                raise Conflict(
                    "speed",
                    f"make it 1, since {key} is not on loopback or a pseudo-terminal; to speed up "
                    "the twin, use --simulate --speed",
                )

    def connections(self) -> Iterator[tuple[str, str, Connection]]:
        """Each instrument's key in the file, role and settings."""
        yield "valves", "valves", self.valves
        yield "gauge", "gauge", self.gauge
