"""What an operator may ask of a running radial rig, and the manual settings in force."""

from dataclasses import dataclass

from rhfa_daq.control import expected_bore_k
from rhfa_daq.engine.apparatus import Declined
from rhfa_daq.engine.orders import (
    ChangeGas,
    Extend,
    Flow,
    Heat,
    Tolerance,
    Valve,
    arguments_of,
)
from rhfa_daq.radial.procedure import Parts, Procedure
from rhfa_daq.radial.water import FLOW_HEADROOM
from rhfa_daq.record.requests import Request
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C


@dataclass
class Manual:
    level_k: float | None
    flow_m3_s: float


class Desk:
    def __init__(self, rig: Rig, campaign: Campaign, parts: Parts, procedure: Procedure) -> None:
        self._rig, self._campaign, self._parts, self._procedure = rig, campaign, parts, procedure
        self.paused = False
        self.manual: Manual | None = None

    def handle(self, request: Request) -> str:
        match request.action:
            case "tolerance":
                return self._set_tolerance(arguments_of(request, Tolerance))
            case "extend":
                hours = arguments_of(request, Extend).hours
                self._procedure.progress.extension_s += hours * 3600
                return f"This step may wait {hours:g} h longer for steady state."
            case "skip":
                return self._skip()
            case "accept":
                return self._accept()
            case "heat" | "flow" | "valve" | "gas":
                return self._by_hand(request)
        raise Declined("There is no such request.")

    def _set_tolerance(self, order: Tolerance) -> str:
        rule = self._parts.rule
        before = getattr(rule.settings, order.name)
        rule.settings = rule.settings.model_copy(update={order.name: order.value})
        return f"The tolerance {order.name} is {order.value:g} instead of {before:g}."

    def _skip(self) -> str:
        if self.manual or self._procedure.complete:
            raise Declined("No step is under way. Resume first.")
        skipped = self._procedure.activity()
        self._procedure.next_step()
        return f"Skipped the rest of this step ({skipped})."

    def _accept(self) -> str:
        procedure = self._procedure
        waiting = procedure.progress.phase in ("heat", "settle") and not procedure.step.hold_s
        if self.manual or not waiting:
            raise Declined("The rig is not waiting for steady state.")
        procedure.progress.flags[:] = ["forced"]
        return "This level's points are taken without waiting, and flagged as forced."

    def _by_hand(self, request: Request) -> str:
        if not self.paused:
            raise Declined("Pause the campaign first.")
        manual = self.manual or Manual(self._procedure.level_k(), self._procedure.flow_m3_s)
        match request.action:
            case "heat":
                text = self._heat(arguments_of(request, Heat), manual)
            case "flow":
                text = self._flow(arguments_of(request, Flow), manual)
            case "valve":
                text = self._parts.gas.open_by_hand(arguments_of(request, Valve))
            case _:
                text = self._parts.gas.change_by_hand(arguments_of(request, ChangeGas))
        self.manual = manual
        self._parts.rule.restart()
        return text

    def _heat(self, order: Heat, manual: Manual) -> str:
        if order.level_c is None:
            manual.level_k = None
            return "The heater is off."
        level_k, max_bore_c = order.level_c + ZERO_C, self._campaign.heating.max_bore_c
        bore_c = expected_bore_k(level_k, self._campaign.sample) - ZERO_C
        if bore_c > max_bore_c:
            raise Declined(f"The bore would reach {bore_c:.0f} °C; {max_bore_c:g} °C is allowed.")
        gas = self._parts.gas
        if gas.goal.doubt or gas.goal.gas == "air":
            raise Declined("The chamber may hold air. Change the gas first, and wait for its end.")
        manual.level_k = level_k
        return f"The level is {order.level_c:g} °C."

    def _flow(self, order: Flow, manual: Manual) -> str:
        least_l_h = FLOW_HEADROOM * self._rig.limits.min_calorimeter_flow_l_h
        if order.flow_l_h < least_l_h:
            raise Declined(f"Ask for at least {least_l_h:g} l/h, or the rig would trip.")
        manual.flow_m3_s = order.flow_l_h * M3_S_PER_L_H
        return f"The metering flow is {order.flow_l_h:g} l/h."
