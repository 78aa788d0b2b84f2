"""Gas cycling: where the change of gas stands, and each earlier one."""

from collections.abc import Sequence

from rhfa_daq.record import Event
from rhfa_daq.settings.section import PA_PER_MBAR
from rhfa_gui.charts.chart import Chart
from rhfa_gui.charts.panels import panels_for
from rhfa_gui.kit.numbers import MILLIBAR, NOTHING, Unit, known, run_time
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.widgets import Card, Tile, column, row
from rhfa_gui.views.base import View
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

_LEAK = Unit("mbar/h", PA_PER_MBAR / 3600, decimals=None)
_PPM = Unit("ppm", 1e-6, decimals=0)
_PURITY = Unit("%", 0.01, decimals=4)
_PHASES = {
    "idle": "Valves shut",
    "evacuate": "Evacuating",
    "leak-test": "Testing for leaks",
    "fill": "Filling",
    "adjust": "Setting the pressure",
    "hold": "Holding the pressure",
}
_MARGIN_S = 120.0


def gas_phase(snapshot: Snapshot) -> str:
    if snapshot.view.get("phase") in ("cooling", "done"):
        return ""
    return _PHASES.get(snapshot.view.get("gas", {}).get("phase"), "")


class GasView(View):
    title = "Gas"
    kinds = ("radial", "flash")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        names = ("Gas", "Cycle", "Pressure", "Leak rate", "Estimated purity")
        self.tiles = {name: Tile(name) for name in names}
        self.chart = Chart(session)
        self.chart.set_panels([p for p in panels_for(session.run.channels) if p.logarithmic])
        self.table = Table(["Run time", "What happened"], numeric=(0,))
        self._events: list[Event] = []
        self._seen = 0
        self._framing = True
        tiles = row(*((tile, 1) for tile in self.tiles.values()))
        history = Card("Gas history: choose a line to see its change of gas", self.table)
        self.setLayout(column(tiles, (Card("", (self.chart, 1)), 3), (history, 2)))
        self.chart.let_go.connect(lambda: setattr(self, "_framing", False))
        self.table.picked.connect(self._frame_chosen)

    def refresh(self, snapshot: Snapshot) -> None:
        self._show_tiles(snapshot)
        if fresh := [event for event in snapshot.events[self._seen :] if event.kind == "gas"]:
            self._events += fresh
            self.table.set_rows([Row([run_time(e.time_s), e.text]) for e in self._events])
            if not self.table.chosen:
                self.table.scrollToBottom()
        self._seen = len(snapshot.events)
        self._draw(snapshot)

    def _show_tiles(self, snapshot: Snapshot) -> None:
        gas = snapshot.view.get("gas", {})
        purity, target_pa = gas.get("purity"), gas.get("target_pa")
        limit = self.session.run.campaign.gas_change.max_leak_mbar_h
        texts = (
            (gas.get("gas") or NOTHING, gas_phase(snapshot)),
            (
                f"{gas['cycle']} of {gas['cycles']}" if gas.get("cycles") else NOTHING,
                "Evacuate, fill",
            ),
            (MILLIBAR.text(snapshot.reading("pressure_pa")), f"Target {MILLIBAR.text(target_pa)}"),
            (_LEAK.text(gas.get("leak_pa_s")), f"Limit {limit:g} {_LEAK.symbol}"),
            (_PURITY.text(purity), f"{_PPM.text(1 - purity)} other gas" if known(purity) else ""),
        )
        for tile, (value, detail) in zip(self.tiles.values(), texts, strict=True):
            tile.say(value, detail, live=snapshot.live)

    def _frame_chosen(self) -> None:
        self._framing = True
        self._draw(self.session.snapshot)

    def _draw(self, snapshot: Snapshot) -> None:
        if self._framing:
            now_s = snapshot.status.time_s
            time_s = next((self._events[index].time_s for index in self.table.chosen), now_s)
            start_s, end_s = _change_before(snapshot.events, time_s, now_s)
            self.chart.hold(max(start_s - _MARGIN_S, 0.0), min(end_s + _MARGIN_S, now_s))
        self.chart.redraw()


def _change_before(events: Sequence[Event], time_s: float, now_s: float) -> tuple[float, float]:
    """The start and the end of the last change of gas that had begun by `time_s`."""
    end_s = now_s
    for event in reversed(events):
        if event.kind != "phase":
            continue
        if event.data.get("phase") == "gas" and event.time_s <= time_s:
            return event.time_s, end_s
        end_s = event.time_s
    return 0.0, now_s
