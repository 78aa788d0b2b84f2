"""The latest shot with its model and residuals, the table of shots, and the curves so far."""

from functools import lru_cache
from typing import TYPE_CHECKING

from rhfa_daq.record import Run
from rhfa_daq.settings.section import ZERO_C
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.numbers import CELSIUS, HEATER_WATT, MILLIBAR, NOTHING, caption, known
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.widgets import Banner, Card, Tabs, Tile, column, ems, holder, row
from rhfa_gui.views.base import View
from rhfa_gui.views.flash.correcting import Correcting
from rhfa_gui.views.flash.plots import ShotPlot, TemperaturePlot
from rhfa_gui.views.live.sequence import SequenceCard
from rhfa_gui.views.results.publishing import Publishing
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

if TYPE_CHECKING:
    from rhfa_gui.views.flash.digest import Digest, Digester, ShownShot

_MM2_PER_M2 = 1e6


@lru_cache(maxsize=1)
def _digester(run: Run, edited: object) -> "Digester":
    from rhfa_gui.views.flash.digest import Digester  # scipy, which the window must not await

    return Digester(run)


class FlashView(View):
    title = "Shots"
    kinds = ("flash",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown: Digest | None = None
        self._version: object = None
        self._drawn: object = None
        self._worker = Worker(self, self._failed)
        self.trouble = Banner()
        self.publishing = Publishing(session)
        self.shot = ShotPlot()
        self.diffusivity = TemperaturePlot("Diffusivity, mm²/s", _MM2_PER_M2)
        self.conductivity = TemperaturePlot("Conductivity, W/(m K)", 1.0)
        self.correcting = Correcting(session)
        self.tabs = Tabs(
            {
                "Shot": self.shot,
                "Diffusivity": self.diffusivity,
                "Conductivity": self.conductivity,
                "Corrections": self.correcting,
            }
        )
        self.table = Table(["No.", "In", "°C", "a ± u, mm²/s", "Model"], numeric=(0, 2, 3))
        self.table.picked.connect(self._draw_shot)
        self.sequence = SequenceCard()
        self.tiles = {name: Tile(name) for name in ("Furnace", "Heater", "Gas", "Shots")}
        self._readings = holder(row(*((tile, 1) for tile in self.tiles.values())))
        side = holder(column((Card("", (self.table, 1)), 3), (self.sequence, 2)))
        side.setFixedWidth(ems(36))
        body = row((Card("", (self.tabs, 1)), 1), side)
        self.setLayout(column(self.trouble, self._readings, self.publishing, (body, 1)))

    def refresh(self, snapshot: Snapshot) -> None:
        self.sequence.refresh(snapshot)
        self._show_tiles(snapshot)
        if self._version != (version := (snapshot.status.points, snapshot.edited)):
            self._version = version
            self._evaluate_more()

    def _show_tiles(self, snapshot: Snapshot) -> None:
        view, reading, status = snapshot.view, snapshot.reading, snapshot.status
        self._readings.setVisible(status.engine_alive or status.state != "finished")
        heating, target_k = view.get("heater_on"), reading("setpoint_k")
        target = f"Set to {CELSIUS.text(target_k)}" if heating and known(target_k) else ""
        power = HEATER_WATT.text(reading("heater_power_w")) if heating else "Off"
        awaited = [caption(c["name"]).lower() for c in view.get("criteria", []) if not c["steady"]]
        waiting = f"Waiting for: {', '.join(awaited)}" if awaited and snapshot.live else ""
        texts = (
            (CELSIUS.text(reading("furnace_k")), target),
            (power, "") if self.session.run.rig.heater else (NOTHING, "Worked by hand"),
            (MILLIBAR.text(reading("pressure_pa")), view.get("gas", {}).get("gas") or ""),
            (f"{status.points} of {view.get('points_total', '?')}", waiting),
        )
        for tile, (value, detail) in zip(self.tiles.values(), texts, strict=True):
            tile.say(value, detail, live=snapshot.live)

    def _evaluate_more(self) -> None:
        run, edited = self.session.run, self.session.snapshot.edited
        self._worker.submit(lambda: _digester(run, edited).advance(), self._present)

    def _failed(self, reason: str) -> None:
        self.trouble.say("These results are not up to date", reason, "warning")

    def _present(self, digest: "Digest") -> None:
        is_longer = len(digest.shots) > len(self.table.rows)
        self.shown = digest
        self.trouble.hide()
        self.correcting.suggest(digest.sample)
        self.table.set_rows([_row(number, shot) for number, shot in enumerate(digest.shots, 1)])
        if is_longer and not self.table.chosen:
            self.table.scrollToBottom()
        self._draw_shot()
        self.diffusivity.draw(digest.diffusivity)
        if digest.conductivity:
            self.conductivity.draw(digest.conductivity, digest.doubt)
        else:
            self.conductivity.remark.setText(
                "Give the density and the heat capacity under Corrections."
            )
        if not digest.complete:
            self._evaluate_more()

    def _draw_shot(self) -> None:
        """The chosen shot, or else the latest. One that is drawn already keeps its zoom."""
        if self.shown and self.shown.shots:
            index = next(iter(self.table.chosen), len(self.shown.shots) - 1)
            shot = self.shown.shots[index]
            if self._drawn is None or self._drawn is not shot.result:
                self._drawn = shot.result
                self.shot.draw(index + 1, shot)


def _row(number: int, shot: "ShownShot") -> Row:
    if shot.result is None:
        return Row([str(number), "", "", "…", ""], "muted")
    found, kelvin = shot.result.evaluation, shot.result.temperature_k
    place = [str(number), shot.result.atmosphere, f"{kelvin - ZERO_C:.1f}" * known(kelvin)]
    if not found.usable:
        return Row([*place, NOTHING, found.reason.partition(":")[0]], "warning")
    value = f"{found.diffusivity_m2_s * _MM2_PER_M2:#.4g} ± {found.u_m2_s * _MM2_PER_M2:#.2g}"
    return Row([*place, value, found.model])
