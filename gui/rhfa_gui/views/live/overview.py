"""The rig at a glance."""

from dataclasses import replace

import numpy as np

from rhfa_daq.settings import Campaign
from rhfa_gui.kit.numbers import CELSIUS, HEATER_WATT, MILLIBAR, WATT, known
from rhfa_gui.kit.plots import Plot
from rhfa_gui.kit.theme import theme
from rhfa_gui.kit.widgets import Card, Tile, column, row
from rhfa_gui.views.base import View
from rhfa_gui.views.live.diagram import Diagram
from rhfa_gui.views.live.gas import gas_phase
from rhfa_gui.views.live.sequence import SequenceCard
from rhfa_gui.views.live.steady import JUDGED_PHASES
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

_WHOLE_C = replace(CELSIUS, decimals=0)


class OverviewView(View):
    title = "Overview"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        campaign = session.run.campaign
        assert isinstance(campaign, Campaign)
        self._sample = sample = campaign.sample
        names = ("Innermost radius", "Heater", "Heat flow", "Gas", "Points")
        self.tiles = {name: Tile(name) for name in names}
        self.diagram = Diagram(session.run)
        self.sequence = SequenceCard()
        self._profile = Plot("Radius, mm", "", zoomable=False)
        self._profile.item.setXRange(0, sample.outer_radius_mm, padding=0.02)
        self._profile.item.hideButtons()
        self._outline = self._profile.line([], [], theme().tint(theme().muted, 0.5))
        self._bore = self._profile.dots([], [], theme().muted, "d")
        self.thermocouples = self._profile.dots([], [], theme().nth(1))
        side = column((self.sequence, 1), (Card("Radial profile, °C", (self._profile, 1)), 1))
        tiles = row(*((tile, 1) for tile in self.tiles.values()))
        self.setLayout(column(tiles, (row((Card("", (self.diagram, 1)), 7), (side, 3)), 1)))

    def refresh(self, snapshot: Snapshot) -> None:
        self._show_tiles(snapshot)
        self.diagram.refresh(snapshot)
        self.sequence.refresh(snapshot)
        self._show_profile(snapshot)

    def _show_tiles(self, snapshot: Snapshot) -> None:
        view, reading, status = snapshot.view, snapshot.reading, snapshot.status
        heating, target_k = view.get("heater_on"), reading("setpoint_k")
        target = f"Set to {CELSIUS.text(target_k)}" if heating and known(target_k) else ""
        power = "Off" if heating is False else HEATER_WATT.text(reading("heater_power_w"))
        bore = f"Bore {_WHOLE_C.number(reading('bore_k'))} of {self._sample.limit_c:g} °C allowed"
        verdicts = [criterion["steady"] for criterion in view.get("criteria", [])]
        judged = verdicts and view.get("phase") in JUDGED_PHASES
        steady = f"{sum(verdicts)} of {len(verdicts)} criteria steady" if judged else ""
        gas = ": ".join(filter(None, [view.get("gas", {}).get("gas"), gas_phase(snapshot).lower()]))
        texts = (
            (CELSIUS.text(reading("inner_k")), target),
            (power, bore),
            (WATT.text(reading("heat_flow_w")), steady),
            (MILLIBAR.text(reading("pressure_pa")), gas),
            (f"{status.points} of {view.get('points_total', '?')}", f"{status.scans} scans"),
        )
        for tile, (value, detail) in zip(self.tiles.values(), texts, strict=True):
            tile.say(value, detail, live=snapshot.live)

    def _show_profile(self, snapshot: Snapshot) -> None:
        sample, radii_mm = self._sample, np.array(self._sample.radii_mm)

        def plotted(radii: list[float], channels: list[str]) -> tuple[object, object]:
            values = CELSIUS.convert(np.array([snapshot.reading(name) for name in channels]))
            return np.array(radii)[np.isfinite(values)], values[np.isfinite(values)]

        each = [f"sample_{number}_k" for number in range(1, len(radii_mm) + 1)]
        rings_mm = [sample.bore_radius_mm, *(radii_mm[ring].mean() for ring in sample.rings())]
        self.thermocouples.setData(*plotted(sample.radii_mm, each))
        self._bore.setData(*plotted(rings_mm[:1], ["bore_k"]))
        self._outline.setData(*plotted(rings_mm, ["bore_k", "inner_k", "middle_k", "outer_k"]))
        self.thermocouples.setBrush(theme().nth(1) if snapshot.live else theme().muted)
