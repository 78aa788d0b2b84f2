"""Builds the laser flash twin from the settings, and wires the instruments to it."""

from collections.abc import Sequence
from typing import Any

from rhfa_analysis import InputError
from rhfa_daq.settings.flash import FlashCampaign, FlashRig
from rhfa_daq.simulation.gas import gas_valves
from rhfa_daq.simulation.rig import SimulatedRig
from rhfa_simulators import wiring
from rhfa_simulators.faults import FLASH_FAULTS
from rhfa_simulators.flash import FlashSpec, FlashTwin
from rhfa_simulators.flash.meter import DigitiserWiring
from rhfa_simulators.timeline import Timeline
from rhfa_simulators.twin import MATERIALS

_GAIN_W_K, _INTEGRAL_S = 6.0, 300.0  # the controller's tuning for the twin's furnace


def simulate_flash(
    rig: FlashRig,
    campaign: FlashCampaign | None,
    seed: int,
    faults: Sequence[tuple[str, float]],
    twin_overrides: dict[str, Any],
) -> SimulatedRig[FlashTwin]:
    twin = FlashTwin(_spec(rig, campaign, twin_overrides), seed)
    clock = Timeline(twin.advance)
    synced, chamber, laser = clock.synced, twin.chamber, rig.laser
    switch_gas = gas_valves(rig.gas_system, chamber)

    def switch(output: int, closed: bool) -> None:
        if closed and laser.trigger == "relay" and output == laser.fire_output:
            twin.fire()
        switch_gas(output, closed)

    def is_closed(index: int) -> bool:
        return index == laser.interlock_input and twin.interlock_closed

    wirings = {
        "digitiser": DigitiserWiring(
            synced(twin.detector_v), synced(twin.pulse_after), synced(twin.expect_shot)
        ),
        "heater": wiring.HeaterWiring(
            synced(twin.set_power),
            lambda: rig.heater.resistance_ohm if rig.heater else 0.0,
            rig.heater.max_power_w if rig.heater else 0.0,
            synced(twin.controller_k),
            _GAIN_W_K,
            _INTEGRAL_S,
        ),
        "valves": wiring.RelayWiring(synced(switch), synced(is_closed)),
        "gauge": wiring.GaugeWiring(
            synced(lambda: chamber.pressure_pa),
            synced(lambda: chamber.pirani_pa),
            rig.gas_system.pressure_channel,
        ),
    }
    return SimulatedRig(rig, twin, clock, lambda key, role: wirings[role], FLASH_FAULTS, faults)


def _spec(rig: FlashRig, campaign: FlashCampaign | None, overrides: dict[str, Any]) -> FlashSpec:
    values: dict[str, Any] = {
        "pulse_s": rig.laser.pulse_ms / 1e3,
        "delay_s": rig.laser.delay_ms / 1e3,
        "fired_by_hand": rig.laser.trigger == "external",
        "chamber_volume_m3": rig.gas_system.chamber_volume_l / 1e3,
    }
    diameter_mm = FlashSpec.diameter_m * 1e3
    if campaign:
        sample, diameter_mm = campaign.sample, campaign.sample.diameter_mm
        values["material"] = sample.material or FlashSpec.material
        values["thickness_m"], values["diameter_m"] = sample.thickness_mm / 1e3, diameter_mm / 1e3
        if rig.heater is None:
            values["held_at_k"] = campaign.steps()[0].level_k
    for name, size_mm in (("spot_share", rig.laser.spot_mm), ("view_share", rig.detector.view_mm)):
        if size_mm:
            values[name] = min(size_mm / diameter_mm, 1.0)
    spec = FlashSpec(**values | overrides)
    if spec.material not in MATERIALS:
        raise InputError(
            f"sample.material in the campaign file: the twin has no {spec.material!r}. "
            f"To simulate, write one of {', '.join(MATERIALS)}."
        )
    return spec
