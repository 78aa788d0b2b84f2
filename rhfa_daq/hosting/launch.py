"""Starts and restarts the engine of a run, in this process."""

import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from rhfa_analysis import InputError
from rhfa_daq.engine.inputs import RecordingInbox
from rhfa_daq.hosting.alerts import REDACTED, Alerter, redact
from rhfa_daq.hosting.clocks import Wall
from rhfa_daq.hosting.inbox import LookOut
from rhfa_daq.hosting.recorder import Listener, Recorder
from rhfa_daq.hosting.store import Store, require_local_disk
from rhfa_daq.hosting.worlds import RealWorld, SimulatedWorld, Simulation, World
from rhfa_daq.kinds import KINDS, addresses, build_engine
from rhfa_daq.planning import plan
from rhfa_daq.record.entries import Segment
from rhfa_daq.record.folder import FORMAT_VERSION, JOURNAL, LOCK, RECORD, REQUESTS, locate
from rhfa_daq.record.journal import Batch
from rhfa_daq.record.locks import hold_run
from rhfa_daq.record.requests import RequestBox
from rhfa_daq.settings import AnyCampaign, AnyRig, load_rig, parse_campaign, parse_rig
from rhfa_daq.settings.files import SettingsText
from rhfa_daq.settings.instruments import Connection
from rhfa_drivers.links.recorded import RecordingClock, RecordingPort


@dataclass(frozen=True)
class _Launch:
    rig: AnyRig
    campaign: AnyCampaign
    world: World
    alerter: Alerter
    rig_path: str  # where the alerts' addresses, which no run stores, are found again
    wall: Wall
    listeners: Sequence[Listener]
    manual: bool = False


def start_run(
    campaign_file: SettingsText,
    rig_file: SettingsText,
    folder: Path,
    *,
    simulation: Simulation | None = None,
    speed: float | None = None,
    manual: bool = False,
    listeners: Sequence[Listener] = (),
    wall: Wall | None = None,
) -> None:
    """Returns when the engine has ended. All that can be refused is, before anything is made."""
    wall = wall or Wall()
    campaign, rig = parse_campaign(*campaign_file), parse_rig(*rig_file)
    plan(campaign, rig, campaign_file.source, rig_file.source)
    world: World = (
        SimulatedWorld(rig, campaign, simulation, speed, wall)
        if simulation
        else RealWorld(rig, rig, rig_file.source, wall)
    )
    alerter = Alerter(rig.alerts, rig_file.source, _run_name(folder, simulation is not None))
    header = {
        "format_version": FORMAT_VERSION,
        "program_version": version("rhfa-daq"),
        "kind": rig.kind,
        "simulated": simulation is not None or rig.speed != 1 or rig.simulated,
        "simulation": asdict(simulation) if simulation else None,
        "started_utc": _utc(wall),
        "channels": KINDS[rig.kind].channels(rig),
        "plotted": list(KINDS[rig.kind].plotted),
        "rig_toml": redact(rig_file.text, rig.alerts),
        "campaign_toml": campaign_file.text,
    }
    rig_path = str(Path(rig_file.source).resolve()) if rig.alerts.addresses else ""
    _require_no_run(folder)
    require_local_disk(folder)
    with world.hold():
        folder.mkdir(parents=True, exist_ok=True)
        with _holding(folder):
            _require_no_run(folder)  # another engine may have been quicker
            launch = _Launch(rig, campaign, world, alerter, rig_path, wall, listeners, manual)
            _operate(folder, lambda: Store.create(folder, header), launch)


def resume_run(
    run: Path,
    *,
    rig_path: Path | None = None,
    speed: float | None = None,
    listeners: Sequence[Listener] = (),
    wall: Wall | None = None,
) -> None:
    """`rig_path` names a rig file with new addresses for instruments or alerts."""
    wall = wall or Wall()
    folder, _ = locate(run)
    require_local_disk(folder)
    with _holding(folder), closing(Store.reopen(folder)) as store:
        header, host = store.header, store.journal.document("host") or {}
        if (store.journal.document("live") or {}).get("state") == "finished":
            _seal(store, finished=True)
            return
        rig = parse_rig(header["rig_toml"], f"{folder} (rig)")
        campaign = parse_campaign(header["campaign_toml"], f"{folder} (campaign)")
        source = str(rig_path.resolve()) if rig_path else host.get("rig_path", "")
        present = load_rig(rig_path) if rig_path else _present_rig(rig, source)
        world: World
        if settings := header["simulation"]:
            world = SimulatedWorld(rig, campaign, Simulation(**settings), speed, wall)
        elif speed is not None:
            raise InputError("--speed: only a run started with --simulate takes it. Leave it out.")
        else:
            world = RealWorld(rig, present, source or str(folder), wall)
        alerter = Alerter(present.alerts, source, _run_name(folder, header["simulated"]))
        with world.hold():
            world.go_on_from(host)
            _operate(
                folder,
                lambda: store,
                _Launch(rig, campaign, world, alerter, source, wall, listeners),
            )


def recover_run(run: Path) -> None:
    """Ends an interrupted run as stopped, with a whole `run.h5`. It touches no instrument."""
    folder, _ = locate(run)
    with _holding(folder), closing(Store.reopen(folder)) as store:
        live = store.journal.document("live") or {"identities": {}, "state": "running"}
        if live["state"] in ("running", "paused"):
            live |= {"state": "stopped", "reason": "Stopped by the operator after an interruption."}
            store.commit(Batch(documents={"live": live}))
        _seal(store, finished=live["state"] == "finished")


def _present_rig(stored: AnyRig, path: str) -> AnyRig:
    if path and Path(path).is_file():
        return load_rig(path)
    if REDACTED in stored.alerts.addresses:
        raise InputError(
            f"{path or 'The rig file'}: it is gone, and a run does not store the addresses of its "
            "alerts. Name the rig file with --rig."
        )
    return stored


def _operate(folder: Path, open_store: Callable[[], Store], launch: _Launch) -> None:
    rig, world, wall = launch.rig, launch.world, launch.wall
    look_out = LookOut(folder, wall, rig.limits.min_disk_mb)
    with look_out.signals_as_stop(), closing(open_store()) as store:
        store.rebuild(compress=False)
        store.keep_reserve()
        journal = store.journal
        counts = (journal.count(table) for table in ("scans", "events", "points", "shots"))
        checkpoint = journal.document("checkpoint")
        segment = Segment(version("rhfa-daq"), _utc(wall), checkpoint, launch.manual, *counts)
        recorder = Recorder(
            store,
            segment,
            wall,
            look_out,
            lambda: world.state() | {"rig_path": launch.rig_path},
            [launch.alerter, *launch.listeners],
            rig.scan_interval_s / world.speed,
        )
        tape, numbers = recorder.tape, addresses(rig)

        def open_port(connection: Connection) -> RecordingPort:
            return RecordingPort(
                world.open_port(connection), numbers.index(connection.address), tape
            )

        engine = build_engine(
            rig,
            launch.campaign,
            open_port=open_port,
            clock=RecordingClock(world.clock, tape),
            inbox=RecordingInbox(world.inbox(look_out), tape),
            ledger=recorder,
            checkpoint=checkpoint,
        )
        launch.alerter.start(look_out.tell)
        try:
            engine.run(manual=launch.manual)
            recorder.flush()
            _seal(store, finished=engine.standing.state == "finished" and not recorder.failure)
        finally:
            launch.alerter.finish()
        if recorder.failure:
            _complain(f"{engine.standing.reason} The last scans are lost: {recorder.failure}.")


def _seal(store: Store, *, finished: bool) -> None:
    if not store.rebuild(compress=True):
        _complain(f"The journal holds the whole run. `rhfa stop {store.folder}` writes {RECORD}.")
        return
    try:
        from rhfa_daq.report import write_report

        write_report(store.folder)
    except Exception as error:  # the data is safe, and `rhfa report` can be tried again
        _complain(f"The report could not be written: {error}")
    if finished:
        store.drop_journal()


def _complain(text: str) -> None:
    with suppress(OSError):
        print(f"Warning: {text}", file=sys.stderr)


@contextmanager
def _holding(folder: Path) -> Iterator[None]:
    with ExitStack() as after_release, hold_run(folder):
        after_release.callback(_tidy, folder)
        RequestBox(folder).take()  # these were meant for an earlier engine
        yield


def _tidy(folder: Path) -> None:
    if not (folder / JOURNAL).exists():
        shutil.rmtree(folder / REQUESTS, ignore_errors=True)
        with suppress(OSError):
            (folder / LOCK).unlink()


def _require_no_run(folder: Path) -> None:
    if folder.is_file() or (folder / RECORD).exists() or (folder / JOURNAL).exists():
        raise InputError(
            f"{folder}: there is a run or a file here already, and it is never overwritten. Name "
            "a new folder, or go on with `rhfa resume`."
        )


def _run_name(folder: Path, simulated: bool) -> str:
    return folder.resolve().name + (" (simulated)" if simulated else "")


def _utc(wall: Wall) -> str:
    return datetime.fromtimestamp(wall.utc(), UTC).isoformat(timespec="seconds")
