"""A run, read. No file stays open between calls, so a reader never hinders the engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis import InputError
from rhfa_daq.record.channels import ScanCodec
from rhfa_daq.record.entries import Event, Point, Shot
from rhfa_daq.record.folder import locate
from rhfa_daq.record.journal import JournalReader
from rhfa_daq.record.sources import open_source
from rhfa_daq.record.status import Status, read_status
from rhfa_daq.settings import AnyCampaign, AnyRig, parse_campaign, parse_rig


@dataclass(frozen=True)
class Scans:
    """Columns by channel. A gap is NaN, and its flag is a `rhfa_drivers.roles.Flag`."""

    time_s: NDArray[np.float64]
    values: dict[str, NDArray[np.float64]]
    flags: dict[str, NDArray[np.uint8]]


class Run:
    def __init__(self, path: Path | str) -> None:
        self.folder, self.record = locate(path)
        with open_source(self.record) as source:
            header = source.document("header")
        self.kind: str = header["kind"]
        self.format_version: int = header["format_version"]
        self.program_version: str = header["program_version"]
        self.simulated: bool = header["simulated"]
        self.started_utc = datetime.fromisoformat(header["started_utc"])
        self.channels: tuple[str, ...] = tuple(header["channels"])
        self.rig_toml: str = header["rig_toml"]
        self.campaign_toml: str = header["campaign_toml"]

    @cached_property
    def rig(self) -> AnyRig:
        # The models go unchecked: a run opens even where its driver is not installed.
        return parse_rig(self.rig_toml, f"{self.record} (rig)", check=False)

    @cached_property
    def campaign(self) -> AnyCampaign:
        return parse_campaign(self.campaign_toml, f"{self.record} (campaign)")

    def status(self) -> Status:
        return read_status(self.record)

    def identities(self) -> dict[str, str]:
        """What each instrument called itself, by its key in the rig file."""
        with open_source(self.record) as source:
            return dict((source.document("live") or {}).get("identities", {}))

    def scans(
        self, start: int = 0, stop: int | None = None, channels: Sequence[str] | None = None
    ) -> Scans:
        """The scans in `[start:stop]`, so `scans(-1)` is the latest."""
        names = self.channels if channels is None else channels
        if unknown := [name for name in names if name not in self.channels]:
            raise InputError(
                f"{self.record}: no channel {unknown[0]!r}. It has {', '.join(self.channels)}."
            )
        with open_source(self.record) as source:
            start, stop, _ = slice(start, stop).indices(source.count("scans"))
            if not isinstance(source, JournalReader):
                return Scans(
                    source.column("scans/time_s", start, stop),
                    {name: source.column(f"scans/{name}", start, stop) for name in names},
                    {name: source.column(f"flags/{name}", start, stop) for name in names},
                )
            codec = ScanCodec(self.channels)
            rows = codec.unpack(b"".join(source.scan_blocks(start, stop, codec.size)))
        index = self.channels.index
        return Scans(
            rows["time_s"].copy(),
            {name: rows["values"][:, index(name)].copy() for name in names},
            {name: rows["flags"][:, index(name)].copy() for name in names},
        )

    def events(self, start: int = 0) -> list[Event]:
        with open_source(self.record) as source:
            return source.events(start)

    def points(self, start: int = 0) -> list[Point]:
        with open_source(self.record) as source:
            return source.points(start)

    def shots(self, start: int = 0) -> list[Shot]:
        with open_source(self.record) as source:
            return source.shots(start)


def open_run(path: Path | str) -> Run:
    """Opens a live, crashed or finished run, named by its folder or its `run.h5`."""
    return Run(path)
