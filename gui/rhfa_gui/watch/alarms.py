"""Puts a run's state into words: the header's verdict, and the banner's message."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from rhfa_daq.record import Event, Status
from rhfa_gui.kit.numbers import duration, sentence
from rhfa_gui.kit.theme import Tone
from rhfa_gui.watch.reader import Snapshot

_STATES: dict[str, tuple[str, Tone]] = {
    "running": ("▶", "good"),
    "paused": ("❚❚", "warning"),
    "finished": ("✓", "accent"),
    "stopped": ("■", "muted"),
    "tripped": ("⚠", "alarm"),
    "interrupted": ("⚠", "alarm"),
}
_MOST_WARNINGS = 3
_ENDING_EVENTS = 20


class Alarm(NamedTuple):
    headline: str
    advice: str
    tone: Tone


def state_words(status: Status) -> tuple[str, Tone]:
    sign, tone = _STATES[status.state]
    return f"{sign} {sentence(status.state)}", tone


def verdict(snapshot: Snapshot) -> tuple[str, Tone]:
    if snapshot.trouble or snapshot.silent_s:
        return "⚠ No contact", "alarm"
    return state_words(snapshot.status)


def activity(snapshot: Snapshot) -> str:
    status = snapshot.status
    if status.cooling:
        return "Cooling" if snapshot.view.get("heater_on") else "Cooling, with the heater off"
    if status.engine_alive or status.state == "interrupted":
        return str(snapshot.view.get("activity", "Starting"))
    return "The engine has ended" if status.state == "tripped" else status.reason


def is_stale(snapshot: Snapshot) -> bool:
    """Whether the numbers stopped coming, as opposed to the run having come to an end."""
    return bool(snapshot.trouble or snapshot.silent_s or snapshot.status.state == "interrupted")


def alarm(snapshot: Snapshot) -> Alarm | None:
    """The gravest thing that the operator must know now."""
    status = snapshot.status
    if snapshot.trouble:
        return Alarm(
            "The run cannot be read, so these numbers are stale", snapshot.trouble, "alarm"
        )
    if status.state == "interrupted":
        return Alarm(
            "The engine has died, so these numbers are stale",
            "Nothing is watching the rig. Check that the heater is off and the gas valves are "
            "shut, then press Resume. All that was recorded is kept.",
            "alarm",
        )
    if snapshot.silent_s:
        return Alarm(
            f"The engine has recorded nothing for {duration(snapshot.silent_s)}, "
            "so these numbers are stale",
            "Check the rig and this computer's disk. If in doubt, press Stop and switch the "
            "heater off at its supply.",
            "alarm",
        )
    ending = {event.kind: event for event in _since_last_start(snapshot.events)}
    if "unsafe" in ending and not status.engine_alive:
        return Alarm("The rig may not be safe", status.reason, "alarm")
    if status.state == "tripped":
        happened, _, advice = status.reason.partition(". ")
        return Alarm(f"Tripped: {happened}", advice, "alarm")
    if status.engine_alive:
        return _warning(snapshot.view.get("warnings", []))
    if "cooled" in ending and ending["cooled"].severity != "info":
        return Alarm("", f"When the engine ended: {ending['cooled'].text}", "warning")
    return None


def _since_last_start(events: Sequence[Event]) -> Iterator[Event]:
    return takewhile(lambda event: event.kind != "start", reversed(events[-_ENDING_EVENTS:]))


def _warning(warnings: list[str]) -> Alarm | None:
    if not warnings:
        return None
    happened, _, advice = warnings[0].partition(". ")
    more = ["More are in the log."] if len(warnings) > _MOST_WARNINGS else []
    rest = filter(None, [advice, *warnings[1:_MOST_WARNINGS], *more])
    return Alarm(f"Warning: {happened.removesuffix('.')}", "\n".join(rest), "warning")
