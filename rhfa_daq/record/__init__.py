"""The run folder: the only interface between the engine and everything that watches it."""

from typing import TYPE_CHECKING

from rhfa_daq.record.entries import Event, Point, Shot
from rhfa_daq.record.requests import send_request
from rhfa_daq.record.status import Status, read_status

if TYPE_CHECKING:
    from rhfa_daq.record.run import Run, open_run

__all__ = ["Event", "Point", "Run", "Shot", "Status", "open_run", "read_status", "send_request"]


def __getattr__(name: str) -> object:
    # `rhfa status` and `rhfa stop` must not wait for numpy and pydantic.
    if name in ("Run", "open_run"):
        from rhfa_daq.record import run

        return getattr(run, name)
    raise AttributeError(name)
