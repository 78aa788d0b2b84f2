"""The arguments of operators' requests, checked as strictly as a settings file."""

from typing import Literal, TypeVar

from pydantic import Field, field_validator

from rhfa_daq.engine.apparatus import Declined
from rhfa_daq.record.requests import Request
from rhfa_daq.settings.files import SettingsError, validate
from rhfa_daq.settings.section import Gas, Section

_Order = TypeVar("_Order", bound=Section)


class Note(Section):
    text: str = Field(min_length=1, max_length=4000)

    @field_validator("text")
    @classmethod
    def _storable(cls, text: str) -> str:
        return text.replace("\0", "")  # an HDF5 string ends at its first NUL


class Tolerance(Section):
    name: Literal["temperature_k", "heat_flow_percent", "imbalance_percent", "flow_percent"]
    value: float = Field(gt=0)


class Extend(Section):
    hours: float = Field(gt=0, le=1000)


class Heat(Section):
    level_c: float | None = Field(None, gt=0, le=2000)


class Flow(Section):
    flow_l_h: float = Field(gt=0)


class Valve(Section):
    name: Gas | Literal["pump"]
    seconds: float = Field(ge=0.1, le=5)


class ChangeGas(Section):
    gas: Gas
    pressure_mbar: float = Field(1000.0, ge=5)


def arguments_of(request: Request, order: type[_Order]) -> _Order:
    try:
        return validate(order, request.arguments, request.action)
    except SettingsError as error:
        raise Declined(f"{error.key}: {error.cure}.") from None
