"""Feeds a run's recorded inputs through drivers and engine, and compares what comes out."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np

from rhfa_daq.engine.bench import Snapshot
from rhfa_daq.engine.inputs import ReplayInbox
from rhfa_daq.kinds import addresses, build_engine
from rhfa_daq.record.entries import Event, Point, Scan, Segment, Shot
from rhfa_daq.record.run import Run, open_run
from rhfa_daq.record.sources import open_source
from rhfa_drivers.links.recorded import (
    Divergence,
    EndOfTape,
    ReplayClock,
    ReplayPort,
    TapeReader,
)


@dataclass(frozen=True)
class Replay:
    divergence: str | None  # the first, with its place
    scans: int  # that were found identical

    @property
    def identical(self) -> bool:
        return self.divergence is None


def replay_run(path: Path | str) -> Replay:
    """Exact within one version of the program. The run is not changed."""
    run = open_run(path)
    tapes: defaultdict[int, bytearray] = defaultdict(bytearray)
    with open_source(run.record) as source:
        segments = source.segments()
        totals = [source.count(table) for table in ("scans", "events", "points", "shots")]
        for number, piece in source.wire():
            tapes[number] += piece
    ends = [_starts(segment) for segment in segments[1:]] + [totals]
    comparison = _Comparison(run)
    names = [
        " / ".join(key for key, _, c in run.rig.connections() if c.address == address)
        for address in addresses(run.rig)
    ]
    for number, segment in enumerate(segments):
        tape = TapeReader(bytes(tapes[number]), names)
        if difference := _replay_segment(run, segment, tape, comparison, ends[number]):
            place = f"segment {number}, {comparison.place()}, byte {tape.offset} of its tape"
            if segment.version != version("rhfa-daq"):
                difference += f" (it was recorded by version {segment.version})"
            return Replay(f"In {place}: {difference}.", comparison.counts[0])
    return Replay(None, comparison.counts[0])


def _starts(segment: Segment) -> list[int]:
    return [segment.first_scan, segment.first_event, segment.first_point, segment.first_shot]


def _replay_segment(
    run: Run, segment: Segment, tape: TapeReader, comparison: "_Comparison", ends: list[int]
) -> str:
    comparison.begin(_starts(segment), ends)
    numbers = addresses(run.rig)
    engine = build_engine(
        run.rig,
        run.campaign,
        open_port=lambda connection: ReplayPort(numbers.index(connection.address), tape),
        clock=ReplayClock(tape),
        inbox=ReplayInbox(tape),
        ledger=comparison,
        checkpoint=segment.checkpoint,
    )
    try:
        engine.run(manual=segment.manual)
        if not tape.at_end:
            return "the program has ended, but the recording goes on"
    except (Divergence, EndOfTape) as end:
        # The engine then tries to make the rig safe, which leaves the recording once more.
        first: BaseException = end
        while isinstance(first.__context__, Divergence | EndOfTape):
            first = first.__context__
        if isinstance(first, Divergence):
            return str(first)
        # Otherwise the engine was killed here, or is still running.
    return "" if comparison.counts == ends else "the recording ends before its scans and events do"


class _Comparison:
    """The ledger of a replay."""

    def __init__(self, run: Run) -> None:
        scans = run.scans()
        self._channels, self._times = run.channels, scans.time_s
        self._values = np.column_stack([scans.values[name] for name in run.channels])
        self._flags = np.column_stack([scans.flags[name] for name in run.channels])
        self._recorded: dict[type, Sequence[Event | Point | Shot]] = {
            Event: run.events(),
            Point: run.points(),
            Shot: run.shots(),
        }
        self.counts = self._ends = [0, 0, 0, 0]

    def begin(self, starts: list[int], ends: list[int]) -> None:
        self.counts, self._ends = starts, ends

    def place(self) -> str:
        scan = self.counts[0]
        when = f" at {self._times[scan]:.0f} s" if scan < len(self._times) else ""
        return f"scan {scan}{when}"

    def add(self, entry: Scan | Event | Point | Shot) -> None:
        kind = (Scan, Event, Point, Shot).index(type(entry))
        index, name = self.counts[kind], type(entry).__name__.lower()
        if index >= self._ends[kind]:
            raise Divergence(f"the program made a {name} that the run lacks: {_brief(entry)}")
        if isinstance(entry, Scan):
            self._compare_scan(entry, index)
        else:
            ours, theirs = _fields(entry), _fields(self._recorded[type(entry)][index])
            if key := next((key for key in ours if ours[key] != theirs[key]), None):
                made, stored = ours[key][:200], theirs[key][:200]
                raise Divergence(f"{name} {index} has the {key} {made}, and the run {stored}")
        self.counts[kind] += 1

    def _compare_scan(self, scan: Scan, index: int) -> None:
        if scan.time_s != self._times[index]:
            raise Divergence(f"the scan is at {scan.time_s} s")
        stored = zip(
            self._channels, self._values[index].tolist(), self._flags[index].tolist(), strict=True
        )
        for channel, value, flag in stored:
            ours, our_flag = scan.values[channel], scan.flags.get(channel, 0)
            if our_flag != flag or (ours != value and (ours == ours or value == value)):
                raise Divergence(
                    f"{channel} is {ours!r} with flag {our_flag:d}, and the run has {value!r} "
                    f"with flag {flag}"
                )

    def settle(self, snapshot: Snapshot, urgent: bool) -> None:
        """A replay stores nothing."""


def _brief(entry: Scan | Event | Point | Shot) -> str:
    return entry.text if isinstance(entry, Event) else type(entry).__name__


def _fields(entry: Event | Point | Shot) -> dict[str, str]:
    """As JSON, in which NaN equals NaN."""
    return {
        key: json.dumps(value, sort_keys=True, default=np.ndarray.tolist)
        for key, value in asdict(entry).items()
    }
