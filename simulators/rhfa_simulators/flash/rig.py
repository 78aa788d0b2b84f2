"""The twin of a laser flash rig: furnace, gas chamber, sample, laser and infrared detector.

No number here describes a real instrument. Only the sample's properties are measured ones.
"""

import math
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from rhfa_analysis.properties import gases
from rhfa_simulators.faults import CHAMBER_FAULTS, FLASH_FAULTS
from rhfa_simulators.flash.disc import Array, FlashedDisc
from rhfa_simulators.twin import MATERIALS, Chamber
from rhfa_simulators.twin.materials import Gas, fractions

ROOM_K = 296.15
_STEFAN_BOLTZMANN = 5.670374419e-8
_FURNACE_J_K, _FURNACE_W_K, _FURNACE_W_K4 = 500.0, 0.35, 4e-11
_SAMPLE_LAG_S = 45.0
_GAS_SHARE = 0.15  # of the furnace's warmth, in the gas's mean temperature
_EMISSIVITY, _GAS_GAP_M = 0.6, 8e-3
_LONGEST_STEP_S = 5.0
_KEPT_PULSES = 3
_TAIL_S = 3600.0
_HAND_DELAY_S = 2.0


@dataclass(frozen=True)
class FlashSpec:
    material: str = "b1"
    thickness_m: float = 3e-3
    diameter_m: float = 12.6e-3
    exchange_biot: float = 0.0  # direct radiation between the faces
    spot_share: float = 1.0
    view_share: float = 0.5
    pulse_s: float = 0.8e-3
    delay_s: float = 0.0  # from the trigger's edge to the light
    energy_j: float = 0.3
    detector_v_k: float = 1.5  # at 300 °C; it grows with the temperature
    detector_offset_v: float = 0.05
    noise_v_sqrt_s: float = 1.5e-4
    chamber_volume_m3: float = 0.005
    fired_by_hand: bool = False  # someone fires whenever the digitiser is ready
    held_at_k: float | None = None  # the furnace has a controller of its own


@dataclass
class _State:
    time_s: float = 0.0
    power_w: float = 0.0
    furnace_k: float = ROOM_K
    sample_k: float = ROOM_K
    baseline_v_s: float = 0.0
    hand_at_s: float | None = None
    faults: list[str] = field(default_factory=list)
    pulses: list[list[float]] = field(default_factory=list)  # time, volts, diffusivity, Biot number


class FlashTwin:
    def __init__(self, spec: FlashSpec, seed: int = 0) -> None:
        self.spec, self._seed = spec, seed
        self.material = MATERIALS[spec.material]
        self.chamber = Chamber(spec.chamber_volume_m3)
        start_k = spec.held_at_k or ROOM_K
        self._now = _State(furnace_k=start_k, sample_k=start_k)
        self.chamber.set_temperature(self._gas_k())

    @property
    def power_w(self) -> float:
        return self._now.power_w

    @property
    def sample_k(self) -> float:
        return self._now.sample_k

    @property
    def interlock_closed(self) -> bool:
        return "laser-interlock" not in self._now.faults

    def diffusivity_m2_s(self, t_k: float, gas: Gas, pressure_pa: float) -> float:
        """The truth."""
        conductivity = self.material.conductivity(t_k, gas, pressure_pa)
        return conductivity / self._heat_capacity_j_m3k(t_k)

    def _heat_capacity_j_m3k(self, t_k: float) -> float:
        return self.material.density_kg_m3 * self.material.heat_capacity.at(t_k)

    def set_power(self, power_w: float) -> None:
        self._now.power_w = power_w

    def advance(self, seconds: float) -> None:
        now = self._now
        end_s = now.time_s + seconds
        if now.hand_at_s is not None and now.hand_at_s <= end_s:
            self._warm(max(now.hand_at_s - now.time_s, 0.0))
            now.hand_at_s = None
            self.fire()
        self._warm(end_s - now.time_s)

    def _warm(self, seconds: float) -> None:
        now, steps = self._now, math.ceil(seconds / _LONGEST_STEP_S)
        power_w = 0.0 if "heater-open" in now.faults else now.power_w
        for _ in range(steps):
            step_s, before_v = seconds / steps, self._baseline_v()
            if self.spec.held_at_k is None:
                loss_w = _FURNACE_W_K * (now.furnace_k - ROOM_K)
                loss_w += _FURNACE_W_K4 * (now.furnace_k**4 - ROOM_K**4)
                now.furnace_k += (power_w - loss_w) * step_s / _FURNACE_J_K
            now.sample_k += (now.sample_k - now.furnace_k) * math.expm1(-step_s / _SAMPLE_LAG_S)
            now.baseline_v_s = (self._baseline_v() - before_v) / step_s
            self.chamber.advance(step_s)
            self.chamber.set_temperature(self._gas_k())
        now.time_s += seconds

    def _gas_k(self) -> float:
        return ROOM_K + _GAS_SHARE * (self._now.furnace_k - ROOM_K)

    def _gain_v_k(self) -> float:
        blind = "blind-detector" in self._now.faults
        return 0.0 if blind else self.spec.detector_v_k * (self._now.sample_k / 573.15) ** 2

    def _baseline_v(self) -> float:
        """The amplifier is nulled against the furnace's glow."""
        lag_k = self._now.sample_k - self._now.furnace_k
        return self.spec.detector_offset_v + self._gain_v_k() * lag_k

    def controller_k(self) -> float:
        detached = "control-thermocouple-detached" in self._now.faults
        return ROOM_K + (self._now.furnace_k - ROOM_K) * (0.2 if detached else 1.0)

    def expect_shot(self, at_s: float) -> None:
        if self.spec.fired_by_hand:
            self._now.hand_at_s = at_s + _HAND_DELAY_S

    def fire(self) -> None:
        """The laser's own controller obeys its interlock."""
        now, spec = self._now, self.spec
        if not self.interlock_closed or "dead-laser" in now.faults:
            return
        t_k, gas, pressure_pa = now.sample_k, self.chamber.composition, self.chamber.pressure_pa
        per_volume = self._heat_capacity_j_m3k(t_k)
        volume_m3 = math.pi / 4 * spec.diameter_m**2 * spec.thickness_m
        diffusivity = self.diffusivity_m2_s(t_k, gas, pressure_pa)
        biot = _loss_w_m2k(t_k, gas) * spec.thickness_m / (diffusivity * per_volume)
        height_v = self._gain_v_k() * spec.energy_j / (per_volume * volume_m3)
        now.pulses = [*now.pulses[1 - _KEPT_PULSES :], [now.time_s, height_v, diffusivity, biot]]

    def pulse_after(self, time_s: float) -> float | None:
        return next((pulse[0] for pulse in self._now.pulses if pulse[0] >= time_s), None)

    def detector_v(self, times_s: Array, aperture_s: float) -> Array:
        """The signal at moments of the recent past."""
        now, spec = self._now, self.spec
        volts = self._baseline_v() + now.baseline_v_s * (times_s - now.time_s)
        for fired_s, height_v, diffusivity, biot in now.pulses:
            since, rise = _rise(spec, diffusivity, biot)
            volts += height_v * np.interp(times_s - fired_s - spec.delay_s, since, rise, 0, 0)
        # Seeded by the moment, so that the noise needs no state.
        random = np.random.default_rng([self._seed, abs(round(float(times_s[0]) * 1e6))])
        return volts + random.normal(0, spec.noise_v_sqrt_s / math.sqrt(aperture_s), len(volts))

    def inject(self, fault: str) -> None:
        if fault in CHAMBER_FAULTS:
            self.chamber.inject(fault)
        elif fault in FLASH_FAULTS:
            self._now.faults = sorted({*self._now.faults, fault})
        else:
            raise KeyError(fault)

    def repair(self, fault: str) -> None:
        self.chamber.repair(fault)
        self._now.faults = [name for name in self._now.faults if name != fault]

    def state(self) -> dict[str, Any]:
        return {"rig": asdict(self._now), "chamber": self.chamber.state()}

    def restore(self, state: dict[str, Any]) -> None:
        self._now = _State(**state["rig"])
        self.chamber.restore(state["chamber"])


def _loss_w_m2k(t_k: float, gas: Gas) -> float:
    """Radiation to the furnace, and conduction across the gas."""
    through_gas = 0.0
    for name, share in fractions(gas).items():
        low, high = gases.GASES[name].range_k
        through_gas += share * float(gases.conductivity(name, min(max(t_k, low), high)))
    return 4 * _EMISSIVITY * _STEFAN_BOLTZMANN * t_k**3 + through_gas / _GAS_GAP_M


@lru_cache(maxsize=_KEPT_PULSES)
def _rise(spec: FlashSpec, diffusivity: float, biot: float) -> tuple[Array, Array]:
    disc = FlashedDisc(
        diffusivity,
        spec.thickness_m,
        spec.diameter_m,
        face_biot=biot,
        side_biot=biot,
        exchange_biot=spec.exchange_biot,
        spot_share=spec.spot_share,
        view_share=spec.view_share,
    )
    since = np.geomspace(1e-4 * spec.thickness_m**2 / diffusivity, _TAIL_S, 3000)
    return since, disc.rear_rise(since, spec.pulse_s)
