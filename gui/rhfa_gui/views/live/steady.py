"""Is it steady? Each criterion, what holds things up, and what the operator can do about it."""

from functools import partial
from typing import Any

import pyqtgraph as pg
from PyQt6.QtWidgets import QGridLayout

from rhfa_gui.charts.chart import Chart
from rhfa_gui.charts.panels import panel_of
from rhfa_gui.kit.asking import Asking
from rhfa_gui.kit.numbers import NOTHING, caption, caption_and_unit, duration, known, unit_for
from rhfa_gui.kit.plots import pen, translucent
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.theme import theme
from rhfa_gui.kit.widgets import STRETCH, Card, Label, Line, TwiceButton, column, ems, row, scrolled
from rhfa_gui.views.base import View
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

Criterion = dict[str, Any]

JUDGED_PHASES = ("settle", "flow", "measure")
# By kind of run: the tolerances that may be changed, the usual plot, what is measured, and
# the sentence that its criteria's reasons fit into.
_KINDS = {
    "radial": (
        ("temperature_k", "heat_flow_percent", "imbalance_percent", "flow_percent"),
        "heat_flow_w",
        "points",
        "It {}.",
    ),
    "flash": (("temperature_k",), "furnace_k", "shots", "Verdict: {}."),
}
# A guard is judged in watts, and recorded as its sensor's volts.
_PLOTTED = {"lower_guard_w": "lower_imbalance_v", "upper_guard_w": "upper_imbalance_v"}


class SteadyView(View):
    title = "Steady state"
    kinds = ("radial", "flash")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        tolerances, self._usual, taken, self._wording = _KINDS[session.run.kind]
        self.verdict = Line(size=1.3, bold=True)
        self._reason = Line()
        headings = ["Criterion", "Value", "Band", "Drift", "Wait", "Verdict"]
        self.table = Table(headings, numeric=(1, 2, 3, 4))
        self.chart = Chart(session)
        self._criteria: list[Criterion] = []
        self._plotted = ""
        self._band: Any = None
        self.tolerances = {
            name: Asking(*caption_and_unit(name), "Set", partial(self._set_tolerance, name))
            for name in tolerances
        }
        self._deadline = Label(tone="muted", wrap=True)
        self.extend = Asking("Extend the wait by", "h", "Extend the wait", self._extend, "2")
        self.accept = TwiceButton(
            f"Take the {taken} now", lambda: session.request("accept", f"Taking flagged {taken}")
        )
        self.skip = TwiceButton("Skip this step", lambda: session.request("skip", "Step skipped"))
        self._controls = scrolled(column(self._tolerance_card(), self._wait_card(), STRETCH))
        self._controls.setFixedWidth(ems(24))
        criteria = column(
            Card("", self.verdict, self._reason, self.table), (Card("", (self.chart, 1)), 1)
        )
        self.setLayout(row((criteria, 1), self._controls))
        self.table.picked.connect(self._plot)

    def _tolerance_card(self) -> Card:
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        for place, (name, asking) in enumerate(self.tolerances.items()):
            grid.addWidget(Label(caption(name)), place, 0)
            grid.addWidget(asking, place, 1)
        return Card("Tolerances", grid)

    def _wait_card(self) -> Card:
        self.accept.setToolTip("They are flagged as forced, in the results and in the report.")
        return Card("This step", self._deadline, self.extend, row(self.accept, self.skip, gap=6))

    def refresh(self, snapshot: Snapshot) -> None:
        view, status = snapshot.view, snapshot.status
        self._criteria = sorted(view.get("criteria", []), key=lambda c: known(c.get("target")))
        holdup = _holdup(snapshot)
        self._reason.setText(
            self._wording.format(holdup["reason"]) if holdup and snapshot.live else ""
        )
        self.table.set_rows([_row(c, c is holdup, snapshot.live) for c in self._criteria])
        self.table.fit_height()
        self.table.setVisible(bool(self._criteria))
        if not self._criteria or view.get("phase") in ("gas", "temper", "manual"):
            self.verdict.say("No level is being judged now", "muted")
        elif not snapshot.live:
            self.verdict.say("The criteria as they last stood", "muted")
        elif view.get("phase") == "heat":
            self.verdict.say("Going to the level. The wait for steady state follows")
        elif holdup:
            self.verdict.say(f"Waiting for the {caption(holdup['name']).lower()}", "warning")
        else:
            self.verdict.say("✓ Steady", "good")
        for name, value in view.get("tolerances", {}).items():
            if name in self.tolerances:
                self.tolerances[name].suggest(value)
        under_way = status.engine_alive and status.state in ("running", "paused")
        left_s = view.get("wait_left_s") if under_way else None
        self._deadline.setText(
            f"The wait ends in {duration(left_s)} at the latest."
            if known(left_s)
            else "Each change is recorded."
        )
        self._controls.setEnabled(under_way)
        self._plot()

    def _plot(self) -> None:
        """The chosen criterion, or else the one that holds things up."""
        chosen = [self._criteria[i] for i in self.table.chosen if i < len(self._criteria)]
        criterion = next(iter(chosen), None) or _holdup(self.session.snapshot) or self._usual_one()
        name: str = criterion["name"]
        channel = _PLOTTED.get(name, name)
        if channel != self._plotted:
            self._plotted = channel
            self.chart.set_panels([panel_of(channel)])
            window_s = self.session.snapshot.view.get("tolerances", {}).get("window_s", 1200.0)
            self.chart.follow(window_s)  # the span that is judged
            self._band = pg.LinearRegionItem(
                orientation="horizontal",
                movable=False,
                brush=translucent(theme().muted, 0.1),
                pen=pen(theme().muted, 1, dashed=True),
            )
            self.chart.strips[0].box.addItem(self._band, ignoreBounds=True)
        edges = _band(criterion) if channel == name else ()
        self._band.setVisible(bool(edges))
        self._band.setRegion(edges or (0, 0))
        self.chart.strips[0].must_show = edges
        self.chart.redraw()

    def _usual_one(self) -> Criterion:
        name = self._usual
        return next((c for c in self._criteria if c["name"] == name), {"name": name})

    def _set_tolerance(self, name: str, value: float) -> None:
        self.session.request("tolerance", "Tolerance changed", name=name, value=value)

    def _extend(self, hours: float) -> None:
        self.session.request("extend", "Wait extended", hours=hours)


def _holdup(snapshot: Snapshot) -> Criterion | None:
    """The unsteady criterion that the engine expects to take longest."""

    def wait_s(criterion: Criterion) -> float:
        return float(criterion["time_left_s"]) if known(criterion.get("time_left_s")) else 0.0

    judged = snapshot.view.get("phase") in JUDGED_PHASES
    criteria = snapshot.view.get("criteria", []) if judged else []
    return max((c for c in criteria if not c["steady"]), key=wait_s, default=None)


def _band(criterion: Criterion) -> tuple[float, ...]:
    target, tolerance = criterion.get("target"), criterion.get("tolerance")
    middle = target if known(target) else criterion.get("value")
    if not (known(middle) and known(tolerance)):
        return ()
    unit = unit_for(criterion["name"])
    return unit.convert(middle - tolerance), unit.convert(middle + tolerance)


def _row(criterion: Criterion, holds_up: bool, live: bool) -> Row:
    unit, steady = (
        unit_for(criterion["name"]).resolving(criterion["tolerance"]),
        criterion["steady"],
    )
    target = f"{unit.number(criterion['target'])} " if known(criterion.get("target")) else ""
    cells = [
        caption(criterion["name"]),
        unit.text(criterion["value"]),
        f"{target}± {unit.difference().text(criterion['tolerance'])}",
        unit.difference().text(criterion["drift"]),
        NOTHING if steady else duration(criterion.get("time_left_s")),
        "✓ steady" if steady else "▶ holds things up" if holds_up else f"✕ {criterion['reason']}",
    ]
    return Row(cells, "muted" if not live else "warning" if holds_up else "text")
