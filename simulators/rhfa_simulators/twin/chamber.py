"""A gas-tight chamber with a pump, gas supplies, a relief valve, a leak and outgassing."""

import math
from typing import Any

from rhfa_simulators.faults import CHAMBER_FAULTS

ATMOSPHERE_PA = 101_325.0
RELIEF_PA = 140_000.0

_PUMP_M3_S = 1.7e-4
_PUMP_ULTIMATE_PA = 1.0
_SUPPLY_PA = 200_000.0
_SUPPLY_M3_S = 4e-5
# A leak, as the rise that it causes in five evacuated litres.
_TIGHT_M3_S = 0.1 / 1013.25 * 0.005 / 3600  # 0.1 mbar/h
_LEAKING_M3_S = 300 * _TIGHT_M3_S
_ADSORBED_PA = 100.0
_DESORPTION_S, _DESORPTION_K = 10 * 3600.0, 2000.0
_REFERENCE_K = 293.15
_FAST_STEP_S, _SLOW_STEP_S = 1.0, 60.0
_TRACE = 1e-12

# True over shown pressure below 1 mbar, from the gauge's manual. Xenon's is assumed.
_PIRANI_FACTORS = {"He": 0.8, "Ar": 1.7, "Kr": 2.4, "Xe": 3.0}
# Assumed: where the reading of a heavy gas levels off.
_PIRANI_CEILINGS_PA = {"Ar": 3000.0, "Kr": 1500.0, "Xe": 1000.0}
_PIRANI_HELIUM_KNEE_PA = 2000.0


class Chamber:
    """Its owner calls `advance` and `set_temperature`. A valve's time open counts exactly."""

    FAULTS = CHAMBER_FAULTS

    def __init__(
        self,
        volume_m3: float = 0.005,
        gas: str = "air",
        pressure_pa: float = ATMOSPHERE_PA,
        temperature_k: float = _REFERENCE_K,
    ) -> None:
        self._volume_m3 = volume_m3
        self._temperature_k = temperature_k
        self._pending_s = 0.0
        self._pumping = False
        self._supplies: list[str] = []
        self._stuck: str | None = None
        self._faults: list[str] = []
        self._adsorbed_pa = _ADSORBED_PA
        # Each gas's amount, as the pressure that it would have at the reference temperature.
        self._amounts: dict[str, float] = {}
        self.fill(gas, pressure_pa)

    def advance(self, seconds: float) -> None:
        self._pending_s += seconds

    def set_temperature(self, temperature_k: float) -> None:
        """The gas's mean temperature, to which the pressure is proportional."""
        self._catch_up()
        self._temperature_k = temperature_k

    def set_pump(self, is_open: bool) -> None:
        self._catch_up()
        self._pumping = is_open

    def set_supply(self, gas: str, is_open: bool) -> None:
        self._catch_up()
        self._supplies = [name for name in self._supplies if name != gas] + [gas] * is_open
        self._stick()

    def fill(self, gas: str, pressure_pa: float) -> None:
        """Replaces the contents at once, as no real valve could."""
        self._catch_up()
        self._amounts = {gas: pressure_pa * _REFERENCE_K / self._temperature_k}

    def inject(self, fault: str) -> None:
        if fault not in CHAMBER_FAULTS:
            raise KeyError(fault)
        self.repair(fault)
        self._faults.append(fault)
        self._stick()

    def repair(self, fault: str) -> None:
        self._catch_up()
        self._faults = [name for name in self._faults if name != fault]
        if fault == "stuck-valve":
            self._stuck = None

    @property
    def pump_open(self) -> bool:
        return self._pumping

    @property
    def open_supplies(self) -> list[str]:
        """The valves that are truly open, whatever their relays say."""
        stuck = self._stuck
        return self._supplies + ([stuck] if stuck and stuck not in self._supplies else [])

    @property
    def pressure_pa(self) -> float:
        self._catch_up()
        return sum(self._amounts.values()) * self._temperature_k / _REFERENCE_K

    @property
    def composition(self) -> dict[str, float]:
        """Mole fractions; empty in a perfect vacuum."""
        self._catch_up()
        total = sum(self._amounts.values())
        return {gas: amount / total for gas, amount in self._amounts.items() if amount > 0}

    @property
    def air_pa(self) -> float:
        return self.pressure_pa * self.composition.get("air", 0.0)

    @property
    def pirani_pa(self) -> float:
        """What a heat-loss gauge that is calibrated for nitrogen shows, without noise."""
        pressure, total, shown = self.pressure_pa, sum(self._amounts.values()), 0.0
        for gas, amount in self._amounts.items():
            if amount > 0:
                shown += amount / total * _pirani_pa(gas, pressure)
        return shown

    def state(self) -> dict[str, Any]:
        return {
            "temperature_k": self._temperature_k,
            "pending_s": self._pending_s,
            "pumping": self._pumping,
            "supplies": list(self._supplies),
            "stuck": self._stuck,
            "faults": list(self._faults),
            "adsorbed_pa": self._adsorbed_pa,
            # Pairs, because the order of a sum matters and JSON may sort keys.
            "amounts": [list(pair) for pair in self._amounts.items()],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._temperature_k = state["temperature_k"]
        self._pending_s = state["pending_s"]
        self._pumping = state["pumping"]
        self._supplies = list(state["supplies"])
        self._stuck = state["stuck"]
        self._faults = list(state["faults"])
        self._adsorbed_pa = state["adsorbed_pa"]
        self._amounts = dict(state["amounts"])

    def _stick(self) -> None:
        if "stuck-valve" in self._faults and self._stuck is None and self._supplies:
            self._stuck = self._supplies[0]

    def _catch_up(self) -> None:
        if not self._pending_s:
            return
        pumping = self._pumping and "dead-pump" not in self._faults
        supplies = [] if "empty-cylinder" in self._faults else self.open_supplies
        steps = math.ceil(self._pending_s / (_FAST_STEP_S if pumping or supplies else _SLOW_STEP_S))
        for _ in range(steps):
            self._step(self._pending_s / steps, pumping, supplies)
        self._pending_s = 0.0

    def _step(self, seconds: float, pumping: bool, supplies: list[str]) -> None:
        """Each path in turn moves the pressure towards its own, by the exact exponential."""
        amounts = self._amounts
        rate = math.exp(_DESORPTION_K * (1 / _REFERENCE_K - 1 / self._temperature_k))
        released = -self._adsorbed_pa * math.expm1(-rate * seconds / _DESORPTION_S)
        self._adsorbed_pa -= released
        amounts["air"] = amounts.get("air", 0.0) + released

        leak = _LEAKING_M3_S if "leak" in self._faults else _TIGHT_M3_S
        self._let_in_or_out("air", self._excess(ATMOSPHERE_PA, leak * seconds))
        for gas in supplies:
            self._let_in_or_out(gas, max(self._excess(_SUPPLY_PA, _SUPPLY_M3_S * seconds), 0.0))
        if pumping:
            self._let_in_or_out("", min(self._excess(_PUMP_ULTIMATE_PA, _PUMP_M3_S * seconds), 0.0))
            floor = _TRACE * sum(amounts.values())
            self._amounts = {gas: amount for gas, amount in amounts.items() if amount > floor}
        if sum(self._amounts.values()) > RELIEF_PA * _REFERENCE_K / self._temperature_k:
            self._let_in_or_out("", self._excess(RELIEF_PA, math.inf))

    def _excess(self, outside_pa: float, swept_m3: float) -> float:
        """The amount that enters, or leaves if negative, along a path to this pressure."""
        outside = outside_pa * _REFERENCE_K / self._temperature_k
        return (sum(self._amounts.values()) - outside) * math.expm1(-swept_m3 / self._volume_m3)

    def _let_in_or_out(self, gas: str, amount: float) -> None:
        amounts = self._amounts
        if amount > 0:
            amounts[gas] = amounts.get(gas, 0.0) + amount
        elif amount < 0:
            kept = 1 + amount / sum(amounts.values())
            for name in amounts:
                amounts[name] *= kept


def _pirani_pa(gas: str, pressure_pa: float) -> float:
    shown = pressure_pa / _PIRANI_FACTORS.get(gas, 1.0)
    if gas == "He":
        return shown * (1 + pressure_pa / _PIRANI_HELIUM_KNEE_PA)
    return shown / (1 + shown / _PIRANI_CEILINGS_PA.get(gas, math.inf))
