"""The strip above every view: is it safe, what is it doing, and when will it be done?"""

from datetime import datetime, timedelta

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QFrame, QProgressBar

from rhfa_gui.kit.numbers import duration, known, run_time
from rhfa_gui.kit.widgets import Button, Label, Line, column, ems, row, set_size, set_tone
from rhfa_gui.watch.alarms import activity, is_stale, verdict
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

_DOUBLE_CLICK_MS = 1500


class Header(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("header")
        self._session = session
        self.state = Label(size=2.2, bold=True)
        self.activity = Line(size=1.4)
        self.sample = Line(session.run.campaign.sample.name, "muted")
        self.simulated = Label("SIMULATED", "accent", bold=True)
        self.stale = Label("", "alarm", bold=True)
        self.time_left = Label(size=1.4, bold=True)
        self._ending = Label(tone="muted")
        self._progress = QProgressBar()
        self._progress.setRange(0, 1000)
        self._progress.setTextVisible(False)
        self.pause = Button("Pause", self._pause_or_resume)
        self.stop = Button("■  Stop", self._stop, "alarm")
        self._just_stopped = QTimer(self)
        self._just_stopped.setSingleShot(True)
        self._lay_out()
        self.simulated.setVisible(session.run.simulated)

    def _lay_out(self) -> None:
        for badge in (self.simulated, self.stale):
            badge.setObjectName("badge")
        for label in (self.time_left, self._ending):
            label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        for button in (self.pause, self.stop):
            set_size(button, 1.3, bold=True)
            button.setMinimumSize(ems(10), ems(3.8))
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a stray space bar must press neither
        doing = column(self.activity, row(self.simulated, self.stale, (self.sample, 1)), gap=3)
        time = column(self.time_left, self._ending, gap=3)
        top = row(self.state, (doing, 1), time, row(self.pause, self.stop), gap=22)
        layout = column(top, self._progress, gap=8)
        layout.setContentsMargins(18, 10, 14, 10)
        self.setLayout(layout)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        scale = min(max(self.width() / ems(102), 1.0), 1.45)  # to be read from across the room
        self.state.rescale(2.2 * scale)
        self.activity.rescale(1.4 * scale)
        self.time_left.rescale(1.4 * scale)

    def refresh(self, snapshot: Snapshot) -> None:
        status = snapshot.status
        words, tone = verdict(snapshot)
        self.state.say(words, tone)
        set_tone(self, tone)
        self.activity.say(activity(snapshot), "muted" if is_stale(snapshot) else "text")
        self.stale.setText(f"STALE since {run_time(status.time_s)}")
        self.stale.setVisible(is_stale(snapshot))
        self._show_time(snapshot)
        self.pause.setText("❚❚  Pause" if status.state in ("running", "finished") else "▶  Resume")
        ending = status.state == "running" and status.cooling
        self.pause.setEnabled(
            not (status.state == "finished" or ending or self._session.restarting)
        )
        self.stop.setEnabled(status.engine_alive)
        self.stop.setToolTip(
            "The heater is off. Stop now ends the record of the cooling."
            if status.cooling
            else "Heater off, gas valves shut, throttles open. The run can be resumed."
        )

    def _show_time(self, snapshot: Snapshot) -> None:
        status, left_s = snapshot.status, snapshot.view.get("time_left_s")
        if status.state == "finished":
            left_s = 0.0
        if known(left_s):
            self._progress.setValue(
                round(1000 * status.elapsed_s / (status.elapsed_s + left_s or 1))
            )
        if status.state != "running" or status.cooling or not known(left_s) or not snapshot.live:
            self.time_left.setText(f"{duration(status.elapsed_s)} run")
            self._ending.setText(f"{duration(left_s)} to go" if known(left_s) and left_s else "")
            return
        self.time_left.setText(f"{duration(left_s)} left")
        end = datetime.now() + timedelta(seconds=left_s)
        self._ending.setText(
            "of rig time" if status.simulated else f"ends about {end:%a %d %b, %H:%M}"
        )

    def _pause_or_resume(self) -> None:
        if self._session.snapshot.status.state == "running":
            self._session.request("pause")
        else:
            self._session.resume()

    def _stop(self) -> None:
        # A second Stop ends the record of the cooling, which a double click does not mean.
        if not self._just_stopped.isActive() and self._session.request("stop"):
            self._just_stopped.start(_DOUBLE_CLICK_MS)
