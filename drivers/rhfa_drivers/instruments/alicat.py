"""Alicat liquid flowmeters, polled in their ASCII protocol."""

import re
import string
from typing import Literal

from pydantic import Field, model_validator

from rhfa_drivers.driver import Driver, Options, Setup, call
from rhfa_drivers.errors import BadReply, Refused
from rhfa_drivers.links.queries import Line
from rhfa_drivers.links.streams import LineSettings
from rhfa_drivers.model import Model
from rhfa_drivers.roles import Flag, Reading

_M3_S = {
    "LPM": 1e-3 / 60,
    "L/m": 1e-3 / 60,
    "LPH": 1e-3 / 3600,
    "L/h": 1e-3 / 3600,
    "CCM": 1e-6 / 60,
    "mL/m": 1e-6 / 60,
    "mL/s": 1e-6,
}
_STATUS_WORDS = "VOV|MOV|POV|TOV|ADC|LCK|HLD|EXH|OPL|OVR|TMF|COM|P2O"
_NUMBER = r"[+-]\d{1,7}\.\d{1,6}"
_QUIET_S = 0.2  # the table of columns has no end marker
_MOST_ROWS = 60


class AlicatOptions(Options):
    columns: int = Field(3, ge=1, le=12, description="Numbers in a data frame")
    flow_column: int = Field(3, ge=1, description="Which of them is the volume flow, from 1")
    flow_unit: Literal["LPM", "L/m", "LPH", "L/h", "CCM", "mL/m", "mL/s"] = Field(
        "LPM", description="Unit of the flow on the wire, which may differ from the display's"
    )

    @model_validator(mode="after")
    def _flow_in_frame(self) -> "AlicatOptions":
        if self.flow_column > self.columns:
            raise ValueError("flow_column cannot be more than columns")
        return self


class Alicat(Driver):
    def __init__(self, setup: Setup, options: AlicatOptions) -> None:
        self._unit = unit = str(setup.unit)
        version = re.compile(rf"{unit} +(\d+v\d+[ -~]*)\r".encode())
        super().__init__(
            setup, Line(f"{unit}VE\r".encode(), version, b"\r", lambda m: f"Alicat {m[1].decode()}")
        )
        self._options, self._timeout_s = options, setup.timeout_s
        self._scale = _M3_S[options.flow_unit]
        before, after = options.flow_column - 1, options.columns - options.flow_column
        frame = (
            rf"{unit}(?: +{_NUMBER}){{{before}}} +({_NUMBER})(?: +[+-]?\d+\.\d+){{{after}}}"
            rf"((?: +(?:{_STATUS_WORDS}))*) *\r"
        )
        self._poll: Line[tuple[bytes, ...]] = Line(
            f"{unit}\r".encode(), re.compile(frame.encode()), b"\r", re.Match.groups
        )
        self._shape = (0, 0)
        self._misshapen = False

    def _configure(self) -> None:
        self._check_columns()
        flow, _status = self._ask(self._poll)
        self._shape = _shape(flow)

    def _check_columns(self) -> None:
        """A frame names no units, so the options are held against the meter's own table."""
        port = self._link.port
        port.write(f"{self._unit}??D*\r".encode())
        rows: list[bytes] = []
        wait_s = self._timeout_s  # old firmware may have no table, and then says nothing
        while len(rows) < _MOST_ROWS and (row := port.read_until(b"\r", wait_s)):
            rows.append(row)
            wait_s = _QUIET_S
        self._conversation.catch_up()
        flow = re.compile(rf"{self._unit} D(\d\d) (?:004 )?Volu Flow .* (\S+) *\r".encode())
        for match in filter(None, map(flow.fullmatch, rows)):
            column = int(match[1]) - 1  # the first is the unit's letter
            unit = match[2].decode("ascii", "replace")
            if column != self._options.flow_column or _M3_S.get(unit) != self._scale:
                raise Refused(
                    f"the meter sends its flow in column {column} and in {unit!r}; "
                    "set the options flow_column and flow_unit to match"
                )

    @call
    def read(self) -> Reading:
        flow, status = self._ask(self._poll)
        if status and b"ADC" in status:
            return Reading.gap(Flag.SENSOR_FAULT)
        if status and b"VOV" in status:
            return Reading.gap(Flag.OVER_RANGE)
        if _shape(flow) != self._shape:
            # Fields have a fixed form. Once, the line is at fault; twice, the unit may be another.
            if self._misshapen:
                self._forget()
            self._misshapen = True
            raise BadReply(f"the flow {flow.decode()} has not its usual digits", flow)
        self._misshapen = False
        return Reading(float(flow) * self._scale)


def _shape(number: bytes) -> tuple[int, int]:
    return len(number), number.index(b".")


MODELS = [
    Model(
        "alicat",
        "flowmeter",
        Alicat,
        AlicatOptions,
        LineSettings(19200),
        "Alicat ASCII",
        tuple(string.ascii_uppercase),
    )
]
