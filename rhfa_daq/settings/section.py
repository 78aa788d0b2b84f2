"""What all settings share. Field names carry the unit that the user types."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Gas = Literal["N2", "He", "Ar", "Kr", "Xe", "air"]

ZERO_C = 273.15
PA_PER_MBAR = 100.0
M3_S_PER_L_H = 1e-3 / 3600


class Section(BaseModel):
    """A TOML table. A misspelt key, or text where a number belongs, is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Conflict(ValueError):
    """Values that are each possible but do not go together; `key` is where to mend it."""

    def __init__(self, key: str, cure: str) -> None:
        super().__init__(cure)
        self.key = key
