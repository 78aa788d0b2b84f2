"""Tells people who are not in the building. Sending happens on a thread that nothing waits for."""

import os
import queue
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import tomlkit

from rhfa_daq.record.entries import Event, Scan
from rhfa_daq.settings import SettingsError
from rhfa_daq.settings.instruments import Alerts

REDACTED = "redacted"
_ALERTED = {"trip": "TRIPPED", "unsafe": "CHECK THE RIG", "stall": "stalled", "finish": "finished"}
_LAST_WORDS_S = 10.0
_COMMENTED_ADDRESS = re.compile(r"(?m)(^[ \t]*#.*?)\b(?!socket:)[a-z0-9]+://.*")


def redact(rig_toml: str, alerts: Alerts) -> str:
    """The rig file as a run may store it: addresses hold passwords, even in comments."""
    secrets = [address for address in alerts.addresses if not address.startswith("env:")]
    if secrets:
        document: Any = tomlkit.parse(rig_toml)
        document["alerts"]["addresses"] = [
            REDACTED if address in secrets else address for address in alerts.addresses
        ]
        rig_toml = tomlkit.dumps(document)
    return _COMMENTED_ADDRESS.sub(rf"\1{REDACTED}", rig_toml)


class Alerter:
    """Listens to a run. With no address it does nothing."""

    def __init__(self, alerts: Alerts, source: str, run_name: str) -> None:
        self._run_name = run_name
        self._heartbeat_s = alerts.heartbeat_h * 3600
        self._last_beat_s: float | None = None
        self._activity = "starting"
        self._services = [_service(a, source, n) for n, a in enumerate(alerts.addresses, 1)]
        self._queues: list[queue.Queue[tuple[str, str] | None]] = []
        self._threads: list[threading.Thread] = []

    def start(self, on_failure: Callable[[str], None]) -> None:
        # One thread each, so that a receiver that hangs keeps no other waiting.
        for number, service in enumerate(self._services, 1):
            self._queues.append(queue.Queue())
            arguments = (service, self._queues[-1], f"Alert address {number}", on_failure)
            self._threads.append(threading.Thread(target=_send, args=arguments, daemon=True))
            self._threads[-1].start()

    def __call__(self, entry: Scan | Event) -> None:
        if isinstance(entry, Scan):
            self._beat(entry)
        elif entry.kind in _ALERTED:
            self._activity = entry.text
            self._post(_ALERTED[entry.kind], entry.text)
        elif entry.kind in ("phase", "pause", "stop"):
            self._activity = entry.text

    def _beat(self, scan: Scan) -> None:
        if self._last_beat_s is None:
            self._last_beat_s = scan.time_s
        elif self._heartbeat_s and scan.time_s - self._last_beat_s >= self._heartbeat_s:
            self._last_beat_s = scan.time_s
            self._post(
                "is alive", f"After {scan.time_s / 3600:.1f} h. {self._activity}", spare=True
            )

    def _post(self, title: str, body: str, *, spare: bool = False) -> None:
        for waiting in self._queues:
            if not spare or waiting.empty():  # heartbeats must not pile up before a trip
                waiting.put((f"{self._run_name}: {title}", body))

    def finish(self) -> None:
        """Called when the rig is safe and the record is saved."""
        for waiting in self._queues:
            waiting.put(None)
        for thread in self._threads:
            thread.join(_LAST_WORDS_S / len(self._threads))


def _service(address: str, source: str, number: int) -> Any:
    key = f"alerts.addresses[{number}]"
    try:
        import apprise
    except ImportError:
        raise SettingsError(source, key, "alerts need apprise; run `pip install apprise`") from None
    if address.startswith("env:"):
        name = address.removeprefix("env:")
        if not (address := os.environ.get(name, "")):
            raise SettingsError(source, key, f"set the environment variable {name}")
    service = apprise.Apprise()
    if not service.add(address):
        cure = (
            "apprise does not know this address (not shown: it may hold a secret); check its form"
        )
        raise SettingsError(source, key, cure)
    return service


def _send(
    service: Any,
    waiting: queue.Queue[tuple[str, str] | None],
    name: str,
    on_failure: Callable[[str], None],
) -> None:
    while message := waiting.get():
        sent = False
        with suppress(Exception):  # its text could hold the address
            sent = service.notify(title=message[0], body=message[1])
        if not sent:
            on_failure(f"{name} did not take the alert {message[0]!r}.")
