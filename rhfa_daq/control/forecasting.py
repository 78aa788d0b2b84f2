"""How long each step of a campaign will take, by rehearsing it on the regulator's model."""

import math
from dataclasses import dataclass

import numpy as np

from rhfa_daq.control.model import WATER_K, Model, Unknown
from rhfa_daq.control.modes import BORE, INNER, MIDDLE, NODES
from rhfa_daq.control.regulator import LEARNING_S, Regulator
from rhfa_daq.control.rehearsal import rehearse
from rhfa_daq.control.steering import Limits
from rhfa_daq.settings.campaign import Campaign, Sample, Step
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import PA_PER_MBAR

# Assumed, as nothing in the settings tells the size of the pump or of the supply lines.
_PUMP_L_S, _FILL_L_S = 0.15, 0.05
_ADJUST_S = 120.0
_WATER_SETTLES_S = 420.0  # throttles, guards and outlet after a change of flow
_WINDOWS_TO_JUDGE = 1.3
_BLOCKS_TO_JUDGE = 4.0


@dataclass(frozen=True)
class StepForecast:
    gas_s: float  # changing the gas, or its pressure
    approach_s: float  # until the regulator has arrived
    settle_s: float  # from then until steady state is called, or the hold of a tempering step
    measure_s: float  # all flows and repeats

    @property
    def total_s(self) -> float:
        return self.gas_s + self.approach_s + self.settle_s + self.measure_s


def forecast(
    campaign: Campaign, rig: Rig, regulator: Regulator | None = None, first: int = 0
) -> list[StepForecast]:
    """One entry for each of `campaign.steps()` from the index `first` on, from a cold rig.

    With a running `regulator`, the model is the one that it has identified so far.
    """
    model, limits = Model(campaign.sample), Limits.of(campaign, rig)
    unknowns = regulator.estimator.unknowns if regulator else np.zeros(len(Unknown))
    t_k = np.full(NODES, WATER_K)
    forecasts: list[StepForecast] = []
    known: dict[tuple[Step | None, Step], StepForecast] = {}
    steps = campaign.steps()
    for last, step in zip([None, *steps][first:], steps[first:], strict=False):
        if (last, step) not in known:
            if last:
                model.set_gas(last.gas, last.pressure_pa)
                t_k = model.settle(last.level_k, unknowns)
            model.set_gas(step.gas, step.pressure_pa)
            overdrive = campaign.heating.overdrive and not step.hold_s
            rehearsal = rehearse(model, unknowns, t_k, step.level_k, limits, overdrive=overdrive)
            known[last, step] = StepForecast(
                gas_s=_gas_s(campaign, rig, last, step),
                approach_s=rehearsal.approach_s + (0.0 if last else LEARNING_S / 2),
                settle_s=step.hold_s or _settle_s(campaign, rehearsal.settling_s),
                measure_s=0.0 if step.hold_s else _measure_s(campaign),
            )
        forecasts.append(known[last, step])
    return forecasts


def expected_bore_k(level_k: float, sample: Sample) -> float:
    """The bore as the engine will estimate it, straight in ln r, on the model before any run."""
    model = Model(sample)
    t_k, x = model.settle(level_k, np.zeros(len(Unknown))), model.log_radii
    slope_k = (t_k[INNER] - t_k[MIDDLE]) / (x[MIDDLE] - x[INNER])
    return float(level_k + slope_k * (x[INNER] - x[BORE]))


def _gas_s(campaign: Campaign, rig: Rig, last: Step | None, step: Step) -> float:
    if last and last.gas == step.gas:
        return _ADJUST_S * (last.pressure_pa != step.pressure_pa)
    change, litres = campaign.gas_change, rig.gas_system.chamber_volume_l
    ratio = max(step.pressure_pa / (change.evacuate_to_mbar * PA_PER_MBAR), 1.0)
    evacuate_s = litres / _PUMP_L_S * math.log(ratio)
    fill_s = litres / _FILL_L_S * step.pressure_pa / 1e5
    return change.cycles * (evacuate_s + change.leak_test_s + fill_s)


def _settle_s(campaign: Campaign, settling_s: float) -> float:
    steady = campaign.steady
    windows = _BLOCKS_TO_JUDGE if steady.rule == "blocks" else _WINDOWS_TO_JUDGE
    return min(settling_s + windows * steady.window_s, steady.deadline_h * 3600)


def _measure_s(campaign: Campaign) -> float:
    """With several flows, the rig settles at their mean, so that the first is a change too."""
    sequence, flows = campaign.sequence, len(campaign.sequence.flows_l_h)
    change_s = max(campaign.steady.flow_settle_s, _WATER_SETTLES_S) if flows > 1 else 0.0
    return flows * (change_s + sequence.repeats * sequence.point_s)
