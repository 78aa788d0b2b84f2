"""Serves buses on loopback sockets and pseudo-terminals, with simulated time tied to real time."""

import os
import selectors
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial

from rhfa_analysis import InputError
from rhfa_simulators.bus import Bus, Line
from rhfa_simulators.timeline import NEVER, Timeline

HOST = "127.0.0.1"

_IDLE_S = 0.05  # longest sleep; timers act at their own simulated moment however long it is
_TIMER_GRAIN_S = 0.001  # the system cannot wait for less, so time skips ahead instead
_LONGEST_STRIDE_S = 5000.0  # simulated; at a speed beyond reach, clients are still answered
_PATIENCE_S = 30.0  # with a host that does not collect its replies
_MOST_UNSENT = 1 << 24
_CHUNK = 65536


class _Peer:
    """One socket or pseudo-terminal, and its line."""

    def __init__(self, bus: Bus, stream: socket.socket | int) -> None:
        self.bus, self.stream = bus, stream
        self.line: Line = bus.connect(serial=isinstance(stream, int))
        self.unsent = b""
        self.heard_at = -NEVER
        self.ended = False  # the host has no more to say, but may wait for replies
        self.events = 0

    def read(self) -> bytes:
        stream = self.stream
        return os.read(stream, _CHUNK) if isinstance(stream, int) else stream.recv(_CHUNK)

    def flush(self) -> None:
        stream, data = self.stream, self.unsent
        with suppress(BlockingIOError):
            count = os.write(stream, data) if isinstance(stream, int) else stream.send(data)
            self.unsent = data[count:]


class Server:
    """One thread does everything. Another must hold `lock` to touch the simulation."""

    def __init__(self, timeline: Timeline, speed: float, wall_clock: Callable[[], float]) -> None:
        timeline.speed = speed
        self.lock = threading.Lock()
        self._timeline = timeline
        self._wall_clock = wall_clock
        self._selector = selectors.DefaultSelector()
        self._resources = ExitStack()
        self._peers: list[_Peer] = []
        self._stopping = False

    def listen(self, bus: Bus) -> int:
        """Serves a bus on a free port, to any number of connections."""
        listener = self._resources.enter_context(socket.create_server((HOST, 0)))
        listener.setblocking(False)
        self._selector.register(
            listener, selectors.EVENT_READ, partial(self._accept, listener, bus)
        )
        return int(listener.getsockname()[1])

    def open_terminal(self, bus: Bus) -> str:
        """Serves a bus on a new pseudo-terminal, and returns its path."""
        if sys.platform == "win32":
            raise InputError("--pty: Windows has no pseudo-terminals. Leave the option out.")
        import tty

        ours, theirs = os.openpty()
        # Their end stays open here too, or ours would fail whenever no client has it.
        self._resources.callback(os.close, theirs)
        self._resources.callback(os.close, ours)
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self._peers.append(_Peer(bus, ours))
        return os.ttyname(theirs)

    def run(self) -> None:
        """Until `stop`, which a signal handler or another thread may call."""
        timeline = self._timeline
        origin = self._wall_clock() - timeline.time / timeline.speed
        ready: list[tuple[selectors.SelectorKey, int]] = []
        while not self._stopping:
            with self.lock:
                now = (self._wall_clock() - origin) * timeline.speed
                timeline.run_until(min(now, timeline.time + _LONGEST_STRIDE_S))
                timeline.sync()
                for key, events in ready:
                    if events & selectors.EVENT_READ:
                        key.data()
                if (due := self._next_due()) < now + _TIMER_GRAIN_S * timeline.speed:
                    timeline.run_until(due)
                for peer in list(self._peers):
                    self._attend(peer)
                wait_s = origin + self._next_due() / timeline.speed - self._wall_clock()
            ready = self._selector.select(min(max(wait_s, 0.0), _IDLE_S))

    def stop(self) -> None:
        self._stopping = True

    def close(self) -> None:
        for peer in list(self._peers):
            self._drop(peer)
        self._selector.close()
        self._resources.close()

    def _next_due(self) -> float:
        return min([peer.line.due for peer in self._peers], default=NEVER)

    def _accept(self, listener: socket.socket, bus: Bus) -> None:
        with suppress(OSError):  # the client has given up already
            connection, _ = listener.accept()
            peer = _Peer(bus, connection)
            peer.line.broken = bus.unplugged
            self._peers.append(peer)
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _hear(self, peer: _Peer) -> None:
        try:
            data = peer.read()
        except BlockingIOError:
            return
        except OSError:
            data, peer.line.broken = b"", True
        peer.heard_at, peer.ended = self._wall_clock(), not data
        if data and not peer.bus.unplugged:
            peer.line.send(data)

    def _attend(self, peer: _Peer) -> None:
        line, is_terminal = peer.line, isinstance(peer.stream, int)
        peer.unsent += line.receive()
        try:
            if peer.unsent:
                peer.flush()
        except OSError:
            line.broken = True
        forgotten = self._wall_clock() - peer.heard_at > _PATIENCE_S
        done = peer.ended and (forgotten or (line.due == NEVER and not peer.unsent))
        if is_terminal and (forgotten or len(peer.unsent) > _MOST_UNSENT):
            peer.unsent = b""  # a serial line loses what nobody reads
        elif not is_terminal and (line.broken or done or len(peer.unsent) > _MOST_UNSENT):
            self._drop(peer)
            return
        reading = 0 if peer.ended else selectors.EVENT_READ
        self._watch(peer, reading | (selectors.EVENT_WRITE if peer.unsent else 0))

    def _watch(self, peer: _Peer, events: int) -> None:
        if events == peer.events:
            return
        if peer.events:
            self._selector.unregister(peer.stream)
        if events:
            self._selector.register(peer.stream, events, partial(self._hear, peer))
        peer.events = events

    def _drop(self, peer: _Peer) -> None:
        self._watch(peer, 0)
        self._peers.remove(peer)
        peer.line.close()
        if not isinstance(peer.stream, int):
            peer.stream.close()
