import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from rhfa_daq.hosting import alerts
from rhfa_daq.record import open_run, read_status
from tests.daq.support import QUICK, write_settings

SECRET = "hunter2-token"


@pytest.fixture
def receiver(monkeypatch):
    """An alert service on loopback. It answers only once `answer` is set."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.got.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            server.answer.wait()
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.got, server.answer, server.status = [], threading.Event(), 200
    server.handle_error = lambda *_: None
    server.address = f"json://user:{SECRET}@127.0.0.1:{server.server_port}/hook"
    server.answer.set()
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    yield server
    server.answer.set()
    server.shutdown()
    server.server_close()


def titles(receiver):
    return [message["title"].split(": ")[1] for message in receiver.got]


def test_a_stall_the_finish_and_a_heartbeat_are_sent(rhfa, receiver, tmp_path, monkeypatch):
    monkeypatch.setenv("LAB_HOOK", receiver.address)
    never = {"steady": {"heat_flow_percent": 1e-6, "deadline_h": 0.5}}
    rig = {"alerts": {"addresses": ["env:LAB_HOOK"], "heartbeat_h": 0.3}}
    rhfa("run", *write_settings(tmp_path, never, rig, QUICK), "--out", tmp_path / "r", "--simulate")
    assert [title for title in titles(receiver) if title != "is alive"] == ["stalled", "finished"]
    assert titles(receiver)[0] == "is alive"


def test_a_trip_is_sent_also_after_a_resume_and_no_secret_is_kept(rhfa, receiver, tmp_path):
    receiver.status = 500
    files = write_settings(tmp_path, rig={"alerts": {"addresses": [receiver.address]}}, base=QUICK)
    with files[2].open("a", encoding="utf-8") as rig:
        rig.write(f'# addresses = ["{receiver.address}/old"]\n')
    run = tmp_path / "run"
    said = rhfa("run", *files, "--out", run, "--simulate", "--fault", "water-loss@900").err
    said += rhfa("resume", run).err
    assert titles(receiver) == ["TRIPPED"] * 2 and "Too little water" in receiver.got[0]["message"]
    stored = b"".join(path.read_bytes() for path in run.rglob("*") if path.is_file())
    assert SECRET not in said + open_run(run).rig_toml and SECRET.encode() not in stored


def test_a_receiver_that_hangs_does_not_delay_making_safe(rhfa, receiver, tmp_path, monkeypatch):
    """Field failure 14: the whole trip is over while the first alert is still unanswered."""
    monkeypatch.setattr(alerts, "_LAST_WORDS_S", 0.1)
    receiver.answer.clear()
    rig = {"alerts": {"addresses": [f"{receiver.address}?rto=300"], "heartbeat_h": 0.01}}
    files = write_settings(tmp_path, rig=rig, base=QUICK)
    rhfa("run", *files, "--out", tmp_path / "run", "--simulate", "--fault", "water-loss@900")
    assert titles(receiver) == ["is alive"]
    assert read_status(tmp_path / "run").tripped_at_s <= 960
    assert abs(open_run(tmp_path / "run").scans(-1).values["heater_power_w"][0]) < 0.01
