"""Control by hand. The engine decides what is allowed, and its interlocks stay in force."""

from PyQt6.QtWidgets import QComboBox

from rhfa_daq.settings import Campaign
from rhfa_gui.charts.chart import Chart
from rhfa_gui.charts.panels import panels_for
from rhfa_gui.kit.asking import Asking
from rhfa_gui.kit.numbers import CELSIUS, HEATER_WATT, LITRE_PER_HOUR, MILLIBAR
from rhfa_gui.kit.widgets import STRETCH, Button, Card, Label, column, ems, row, scrolled
from rhfa_gui.views.base import View
from rhfa_gui.views.live.diagram import Diagram
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session


class ManualView(View):
    title = "Manual"
    kinds = ("radial", "flash")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        gases = list(session.run.rig.gas_system.supply_outputs)
        self.advice = Label(wrap=True)
        self.level = Asking("Level", "°C", "Heat", self._heat)
        self.heater_off = Button("Heater off", lambda: self._heat(None))
        self.level.line.insertWidget(3, self.heater_off)
        self.flow = Asking("Metering flow", "l/h", "Set", self._set_flow)
        self.gas, self.valve = QComboBox(), QComboBox()
        self.pressure = Asking("Pressure", "mbar", "Change gas", self._change_gas, "1000")
        self.pulse = Asking("Length of the pulse", "s", "Open", self._pulse, "1")
        for asking, choice, name, names in (
            (self.pressure, self.gas, "Gas", gases),
            (self.pulse, self.valve, "Valve", ["pump", *gases]),
        ):
            choice.setAccessibleName(name)
            choice.addItems(names)
            choice.setFixedWidth(ems(6))
            asking.line.insertWidget(0, choice)
        self._now = [Label(tone="muted") for _ in range(3)]
        self._radial = radial = isinstance(session.run.campaign, Campaign)
        self._cards = [
            Card("Innermost radius" if radial else "Furnace", self._now[0], self.level),
            Card("Metering flow", self._now[1], self.flow),
            Card("Gas and valves", self._now[2], self.pressure, self.pulse),
        ]
        controls = scrolled(column(Card("", self.advice), *self._cards, STRETCH))
        controls.setFixedWidth(ems(28))
        self._cards[0].setVisible(session.run.rig.heater is not None)
        self._cards[1].setVisible(radial)
        self._rig = Diagram(session.run) if radial else _furnace_chart(session)
        self.setLayout(row((Card("", (self._rig, 1)), 1), controls))

    def refresh(self, snapshot: Snapshot) -> None:
        paused = snapshot.status.state == "paused"
        if paused:
            self.advice.setText(
                "The interlocks stay in force, and each action is recorded. "
                "Resume hands the rig back to the sequence."
            )
        elif snapshot.status.state == "running":
            self.advice.setText("Press Pause to control the rig by hand.")
        else:
            self.advice.setText("Control by hand needs a paused run.")
        for card in self._cards:
            card.setEnabled(paused)
        reading = snapshot.reading
        level = CELSIUS.text(reading("inner_k" if self._radial else "furnace_k"))
        texts = (
            f"{level} at {HEATER_WATT.text(reading('heater_power_w'))}",
            LITRE_PER_HOUR.text(reading("metering_flow_m3_s")),
            MILLIBAR.text(reading("pressure_pa")),
        )
        for label, text in zip(self._now, texts, strict=True):
            label.setText(f"{'Now' if snapshot.live else 'Last'} {text}")
        if isinstance(self._rig, Chart):
            self._rig.redraw()
        else:
            self._rig.refresh(snapshot)

    def _heat(self, level_c: float | None) -> None:
        done = "The heater is off" if level_c is None else f"Heating to {level_c:g} °C"
        self.session.request("heat", done, level_c=level_c)

    def _set_flow(self, flow_l_h: float) -> None:
        self.session.request("flow", f"Flow set to {flow_l_h:g} l/h", flow_l_h=flow_l_h)

    def _change_gas(self, pressure_mbar: float) -> None:
        gas = self.gas.currentText()
        self.session.request("gas", f"Changing to {gas}", gas=gas, pressure_mbar=pressure_mbar)

    def _pulse(self, seconds: float) -> None:
        name = self.valve.currentText()
        self.session.request("valve", f"Opened for {seconds:g} s", name=name, seconds=seconds)


def _furnace_chart(session: Session) -> Chart:
    """A flash rig has no diagram: its temperature and pressure show what an action does."""
    chart = Chart(session)
    panels = panels_for(session.run.channels)
    chart.set_panels([panel for panel in panels if {"furnace_k", "pressure_pa"} & set(panel.lines)])
    return chart
