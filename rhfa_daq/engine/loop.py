"""The one loop: read, check interlocks, record, regulate, advance the sequence."""

import math
import traceback
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import PurePath
from typing import Any

from rhfa_daq.engine.apparatus import Apparatus, Declined, Trip
from rhfa_daq.engine.bench import Bench, Ledger, StopRequested
from rhfa_daq.engine.orders import Note, arguments_of
from rhfa_daq.record.entries import Scan
from rhfa_daq.record.requests import ENGINE_IS_ENDING, Request
from rhfa_daq.settings.campaign import Cooling
from rhfa_daq.settings.instruments import BaseRig
from rhfa_daq.settings.section import ZERO_C

_KEPT_ANSWERS = 20


@dataclass
class Standing:
    state: str = "running"
    reason: str = ""
    time_s: float = 0.0
    ended_s: float | None = None  # when the cooling began
    tripped_at_s: float | None = None
    identities: dict[str, str] = field(default_factory=dict)


class Engine:
    def __init__(
        self,
        bench: Bench,
        ledger: Ledger,
        rig: BaseRig,
        cooling: Cooling,
        build: Callable[[dict[str, Any] | None], Apparatus],
        checkpoint: dict[str, Any] | None,
    ) -> None:
        self._bench, self._ledger, self._rig, self._cooling = bench, ledger, rig, cooling
        self._resumed = checkpoint is not None
        self.standing = Standing(**checkpoint["engine"]) if checkpoint else Standing()
        self._apparatus = build(checkpoint["apparatus"] if checkpoint else None)
        self._scan: Scan | None = None
        self._last_scan_s = math.nan
        self._next_scan_s = 0.0
        self._after_gap = self._said_unsafe = False
        self._answers: dict[str, str] = {}
        self._leaving = False

    def run(self, *, manual: bool = False) -> None:
        """Whatever ends it, the last thing it does is to make the rig safe."""
        try:
            self._guarded(lambda: self._start(manual))
            while not self._leaving:
                self._guarded(self._cycle)
                self._guarded(self._rest)
        finally:
            self._leave()

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except StopRequested:
            self._guarded(self._serve_requests)
        except Trip as trip:
            self._trip(trip)
        except Exception as error:
            # An error that repeats would loop, so the second one leaves.
            self._leaving = self._ended
            self._trip(_program_error(error))

    @property
    def _ended(self) -> bool:
        return self.standing.ended_s is not None

    def _now(self) -> float:
        now = self._bench.time_s = self.standing.time_s = self._bench.clock.now()
        return now

    def _start(self, manual: bool) -> None:
        # Nothing is checked or held while the rig cools, so that time counts as down.
        last_s = self.standing.ended_s or self.standing.time_s
        self._next_scan_s = self._now()
        downtime_s = self._next_scan_s - last_s
        text = f"Resumed after {downtime_s:.0f} s." if self._resumed else "The run has started."
        self._bench.log("start", text, downtime_s=downtime_s)
        self._go_on(downtime_s)
        if manual:
            self._pause()
        self._settle(urgent=True)

    def _go_on(self, downtime_s: float) -> None:
        self.standing = Standing(time_s=self.standing.time_s, identities=self.standing.identities)
        self._said_unsafe = self._bench.interruptible = False
        try:
            self._apparatus.take_over(downtime_s)
        finally:
            self._bench.interruptible = True

    def _cycle(self) -> None:
        if self._leaving:
            return
        scan = Scan(self._now())
        interval = self._rig.scan_interval_s
        # Missed slots are dropped, not made up for with a burst.
        self._next_scan_s += (max((scan.time_s - self._next_scan_s) // interval, 0) + 1) * interval
        seconds = self._since_last_scan(scan.time_s)
        self._apparatus.read(scan)
        self._scan = scan
        for key in self._bench.reconfigured():
            self._bench.log("instrument", f"{key} was set up again.", "warning")
            self._apparatus.disturb(f"{key} was set up again")
        try:
            if not self._ended:
                self._apparatus.check(scan, seconds)
        finally:
            self._ledger.add(scan)
        if self._ended:
            self._cool(scan)
        else:
            self._apparatus.regulate(scan, seconds)
            if self._apparatus.advance(scan, seconds):
                self._end("finished", "The campaign is complete.")
                self._bench.log("finish", self.standing.reason)
        self._settle(urgent=False)

    def _since_last_scan(self, now_s: float) -> float:
        seconds, self._last_scan_s = now_s - self._last_scan_s, now_s
        silence_s, again = self._rig.limits.silence_s, self._after_gap
        self._after_gap = seconds > max(silence_s / 2, 3 * self._rig.scan_interval_s)
        if self._after_gap:
            text = f"No scan for {seconds:.0f} s: the computer slept or stalled."
            self._bench.log("gap", text, "warning", seconds=seconds)
            self._apparatus.disturb("the scans had a gap")
            # Time-outs can make every scan this slow, and the interlocks' times must still run.
            return min(seconds, silence_s) if again else 0.0
        return 0.0 if math.isnan(seconds) else seconds

    def _rest(self) -> None:
        while not self._leaving:
            now = self._now()
            if self._bench.requests:
                self._serve_requests()
                continue
            wake = math.inf if self._ended else self._apparatus.between_scans(now)
            if now >= self._next_scan_s - 1e-6:
                return
            awaited = self.standing.state == "paused"
            self._bench.wait(max(min(wake, self._next_scan_s) - now, 1e-3), idle=awaited)

    def _make_safe(self) -> bool:
        self._bench.interruptible = False  # a second Stop must not cut this short
        try:
            return self._apparatus.make_safe()
        finally:
            self._bench.interruptible = True

    def _end(self, state: str, reason: str) -> None:
        standing = self.standing
        standing.state, standing.reason = state, reason
        if standing.ended_s is None:
            standing.ended_s = standing.time_s
        self._make_safe()

    def _trip(self, trip: Trip) -> None:
        if self.standing.state != "tripped":
            self.standing.tripped_at_s = self.standing.time_s
            self._end("tripped", str(trip))
        readings = self._scan.values if self._scan else {}
        self._bench.log("trip", str(trip), "alarm", interlock=trip.interlock, readings=readings)
        self._decline_resumes(self._bench.requests, "The rig has tripped since it was sent.")
        self._settle(urgent=True)

    def _cool(self, scan: Scan) -> None:
        safe = self._make_safe()
        hottest_c = self._apparatus.hottest_k(scan) - ZERO_C
        cooled_s = scan.time_s - (self.standing.ended_s or 0.0)
        # An output that cannot be reached is tried for a while even on a cold rig.
        overdue = not safe and cooled_s > self._rig.limits.silence_s
        if hottest_c < self._cooling.cool_c and (safe or overdue):
            self._depart(f"The rig has cooled below {self._cooling.cool_c:g} °C.", warm=False)
        elif cooled_s >= self._cooling.deadline_h * 3600:
            self._depart("The wait for cooling has reached its deadline.", warm=True)
        elif overdue and not self._said_unsafe:  # the cooling may take hours
            self._say_unsafe()

    def _say_unsafe(self) -> str:
        self._said_unsafe = True
        names = ", ".join(self._bench.silent) or "an output"
        text = f"Could not confirm the safe state of: {names}. Check the rig by hand."
        self._bench.log("unsafe", text, "alarm")
        return text

    def _depart(self, why: str, *, warm: bool) -> None:
        self._leaving = True
        text = f"{why} The rig may still be hot: leave the water running." if warm else why
        self._bench.log("cooled", text, "warning" if warm else "info", cool=not warm)

    def _leave(self) -> None:
        self._leaving = True
        if not self._ended:
            self.standing.state, self.standing.reason = "stopped", "The engine was interrupted."
            self.standing.ended_s = self.standing.time_s
        if not self._make_safe():
            self.standing.reason += f" {self._say_unsafe()}"
        for instrument in self._bench.instruments.values():
            instrument.close()
        self._settle(urgent=True)

    def _serve_requests(self) -> None:
        requests = self._bench.requests
        while requests:
            # Stop overtakes the rest, so that nothing is switched on while it waits.
            first = next((i for i, request in enumerate(requests) if request.action == "stop"), 0)
            request = requests.pop(first)
            self._decline_resumes(requests[:first], "A stop was sent after it.")
            try:
                self._serve(request)
                self._answer(request)
            except Declined as declined:
                self._answer(request, str(declined))
        self._settle(urgent=True)

    def _decline_resumes(self, overtaken: list[Request], why: str) -> None:
        """A resume must not undo a stop or a trip that its sender knew nothing of."""
        for request in [request for request in overtaken if request.action == "resume"]:
            self._bench.requests.remove(request)
            self._answer(request, why)

    def _answer(self, request: Request, refusal: str = "") -> None:
        if refusal:
            self._bench.log("operator", f"Declined {request.action!r}: {refusal}", "warning")
        if request.ticket:
            kept = list(self._answers.items())[1 - _KEPT_ANSWERS :]
            self._answers = dict([*kept, (request.ticket, refusal)])

    def _serve(self, request: Request) -> None:
        match request.action:
            case "stop":
                self._stop()
            case "resume":
                self._resume()
            case "note":
                self._bench.log("note", arguments_of(request, Note).text)
            case "notice":
                self._notice(request)
            case _ if self._ended:
                raise Declined(f"The run has {self.standing.state}.")
            case "pause":
                self._pause()
            case _:
                text = self._apparatus.handle(request)
                self._bench.log("operator", text, action=request.action, **request.arguments)

    def _notice(self, request: Request) -> None:
        """News from the host: `trip` names an interlock, otherwise it is for the log."""
        text, interlock = str(request.arguments.get("text")), request.arguments.get("trip")
        if not interlock:
            self._bench.log(str(request.arguments.get("kind")), text, "warning")
        elif not self._ended:
            self._trip(Trip(str(interlock), text))

    def _stop(self) -> None:
        if self._ended:
            self._depart("The wait for cooling was ended by the operator.", warm=True)
        else:
            self._end("stopped", "Stopped by the operator.")
            self._bench.log("stop", self.standing.reason)

    def _pause(self) -> None:
        if self.standing.state != "paused":
            self.standing.state = "paused"
            self._apparatus.pause(True)
            self._bench.log("pause", "Paused. Temperature, flows and pressure are held.")

    def _resume(self) -> None:
        if self._leaving:
            raise Declined(ENGINE_IS_ENDING)
        if self.standing.state == "finished":
            raise Declined("The campaign is complete, and the rig is cooling.")
        if self.standing.state == "running":
            return
        self._bench.log("resume", "Resumed by the operator.")
        if self.standing.ended_s is None:
            self.standing.state = "running"
            self._apparatus.pause(False)
        else:
            self._go_on(self.standing.time_s - self.standing.ended_s)

    def _settle(self, *, urgent: bool) -> None:
        self._ledger.settle(self._snapshot, urgent)

    def _snapshot(self) -> dict[str, Any]:
        standing, bench = self.standing, self._bench
        named = {key: i.identity for key, i in bench.instruments.items() if i.identity}
        engine = asdict(standing) | {"identities": standing.identities | named}
        view = self._apparatus.view()
        view |= {"warnings": list(bench.warnings.values()), "answers": self._answers}
        if self._ended:
            phase, activity = ("done", "Ended") if self._leaving else ("cooling", "Cooling")
            view |= {"phase": phase, "activity": activity, "criteria": []}
        live = engine | {
            "elapsed_s": standing.time_s if standing.ended_s is None else standing.ended_s,
            "cooling": self._ended and not self._leaving,
            "view": view,
        }
        checkpoint = {"engine": engine, "apparatus": self._apparatus.checkpoint()}
        return {"live": live, "checkpoint": checkpoint}


def _program_error(error: Exception) -> Trip:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{PurePath(frame.filename).name}, line {frame.lineno}"
    return Trip(
        "program-error",
        f"The program failed in {place} ({type(error).__name__}: {error}). Report this with the "
        "run folder; resuming may work.",
    )
