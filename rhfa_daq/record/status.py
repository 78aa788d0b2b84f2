"""How a run stands, at a cost that does not grow with its length."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from rhfa_daq.record.folder import journal_of, locate
from rhfa_daq.record.locks import engine_is_alive
from rhfa_daq.record.sources import open_source

State = Literal["running", "paused", "finished", "stopped", "tripped", "interrupted"]


@dataclass(frozen=True)
class Status:
    state: State
    reason: str
    scans: int
    points: int  # a flash run's shots
    elapsed_s: float  # without the final cooling
    tripped_at_s: float | None
    simulated: bool
    engine_alive: bool  # it still is while a stopped or tripped rig cools
    cooling: bool
    time_s: float  # of the last commit
    view: dict[str, Any]  # what the apparatus is doing; see docs/run-format.md


def read_status(run: Path | str) -> Status:
    """Works on a live, crashed or finished run."""
    folder, record = locate(run)
    alive = engine_is_alive(folder)  # asked first: an engine commits its end before it exits
    with open_source(record) as source:
        live = source.document("live") or {}
        simulated = source.document("header")["simulated"]
        scans, points = source.count("scans"), source.count("points") + source.count("shots")
    state, reason = live.get("state", "running"), live.get("reason", "")
    unsealed = state == "finished" and journal_of(record) is not None
    if state == "finished" and alive:
        state = "running"  # until the record and the report are written
    elif not alive and (unsealed or state in ("running", "paused")):
        alive = engine_is_alive(folder)  # one may have started meanwhile
        state = "running" if alive else "interrupted"
        reason = "" if alive else "The engine ended before the run did. `rhfa resume` goes on."
    return Status(
        state=state,
        reason=reason,
        scans=scans,
        points=points,
        elapsed_s=live.get("elapsed_s", 0.0),
        tripped_at_s=live.get("tripped_at_s"),
        simulated=simulated,
        engine_alive=alive,
        cooling=alive and live.get("cooling", False),
        time_s=live.get("time_s", 0.0),
        view=live.get("view", {}),
    )
