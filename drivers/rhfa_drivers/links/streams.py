"""Ports on a TCP socket and on a serial line. Their time-outs are the computer's real seconds."""

import errno
import select
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from rhfa_drivers.errors import LinkLost

if TYPE_CHECKING:
    import serial

_CHUNK = 65536
_WRITE_TIMEOUT_S = 2.0
_SERIAL_SLICE_S = 0.02  # fixed, since pyserial reprograms the port whenever its time-out changes


@dataclass(frozen=True)
class LineSettings:
    """Always eight data bits and one stop bit."""

    baud: int = 9600
    parity: Literal["none", "even", "odd"] = "none"
    xonxoff: bool = False


class _Stream(ABC):
    """Cuts replies out of whatever pieces the system delivers."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._buffer = b""

    @abstractmethod
    def _receive(self, timeout_s: float) -> bytes:
        """What is there, or comes first. Empty at or before the time-out."""

    def read_until(self, terminator: bytes, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        in_time = True
        while (end := self._buffer.find(terminator)) < 0:
            if not in_time or len(self._buffer) > _CHUNK:  # no reply is that long
                return self._take(len(self._buffer))
            in_time = self._await(deadline)
        return self._take(end + len(terminator))

    def read_count(self, count: int, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        while len(self._buffer) < count and self._await(deadline):
            pass
        return self._take(count)

    def _await(self, deadline: float) -> bool:
        """Looks once more after the deadline: it may be this computer that was slow."""
        left_s = deadline - time.monotonic()
        self._buffer += self._receive(left_s if left_s > 0 else 0.0)
        return left_s > 0

    def drain(self) -> bytes:
        waiting, self._buffer = self._buffer + self._receive(0.0), b""
        return waiting

    def _take(self, count: int) -> bytes:
        taken, self._buffer = self._buffer[:count], self._buffer[count:]
        return taken

    def _lost(self, why: object) -> LinkLost:
        return LinkLost(f"{self._address} has gone ({why}). Check the cable and the power.")


class SocketPort(_Stream):
    """`connect` returns a connected socket, and what closes it."""

    def __init__(
        self, address: str, connect: Callable[[], tuple[socket.socket, Callable[[], None]]]
    ) -> None:
        super().__init__(address)
        self._connect = connect
        self._socket: socket.socket | None = None

    def open(self) -> None:
        self.close()
        try:
            self._socket, self._disconnect = self._connect()
            self._socket.getpeername()  # pyvisa-py also hands over a socket that was refused
            # Or a query that follows a write waits 40 ms for the write's acknowledgement.
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.setblocking(False)
        except Exception as error:  # pyvisa-py raises the bare class
            self.close()
            raise LinkLost(
                f"nothing accepts a connection at {self._address} ({error}). Check the cable, "
                "the host and the port number, and that no other program is connected."
            ) from error

    def close(self) -> None:
        self._buffer = b""
        if self._socket:
            self._socket = None
            with suppress(Exception):
                self._disconnect()

    def write(self, data: bytes) -> None:
        if self._socket is None:
            raise self._lost("not open")
        try:
            self._socket.sendall(data)  # requests are short: a full buffer means a dead peer
        except OSError as error:
            raise self._lost(error) from error

    def _receive(self, timeout_s: float) -> bytes:
        if self._socket is None:
            raise self._lost("not open")
        try:
            if not select.select((self._socket,), (), (), timeout_s)[0]:
                return b""
            data = self._socket.recv(_CHUNK)
        except BlockingIOError:
            return b""
        except (OSError, ValueError) as error:
            raise self._lost(error) from error
        if not data:
            raise self._lost("the other end closed the connection")
        return data


class SerialPort(_Stream):
    """A device such as `COM3` or `/dev/ttyUSB0`, or `usb:` and an adapter's serial number."""

    def __init__(self, address: str, line: LineSettings) -> None:
        super().__init__(address)
        self._line = line
        self._serial: serial.Serial | None = None
        # Modbus ends a frame by 3.5 characters of silence; any two-wire bus needs time to turn.
        self._gap_s = max(3.5 * 11 / line.baud, 1.75e-3)
        self._last_heard = 0.0

    def open(self) -> None:
        import serial

        self.close()
        device = self._device()
        try:
            self._serial = serial.Serial(
                device,
                self._line.baud,
                parity=self._line.parity[0].upper(),
                xonxoff=self._line.xonxoff,
                timeout=_SERIAL_SLICE_S,
                write_timeout=_WRITE_TIMEOUT_S,
                exclusive=True,
            )
        except Exception as error:  # also termios.error, which Windows lacks
            raise LinkLost(f"{device} cannot be opened: {_why_not(error)}") from error
        if device.startswith("/dev/pts/"):
            self._gap_s = 0.0  # a pseudo-terminal has no wire

    def _device(self) -> str:
        """Looked up at each opening, since a replugged adapter may get another name."""
        if not self._address.startswith("usb:"):
            return self._address
        from serial.tools.list_ports import comports

        wanted = self._address.removeprefix("usb:")
        adapters = [port for port in comports() if port.serial_number]
        found = sorted(port.device for port in adapters if port.serial_number == wanted)
        if len(found) > 1:
            raise LinkLost(f"{self._address} fits {', '.join(found)}. Name one of these instead.")
        if not found:
            present = ", ".join(sorted(f"usb:{port.serial_number}" for port in adapters))
            raise LinkLost(
                f"{self._address} is not plugged in. Check the cable. "
                f"Adapters present: {present or 'none'}."
            )
        return found[0]

    def close(self) -> None:
        self._buffer = b""
        port, self._serial = self._serial, None
        if port is None:
            return
        if self._line.xonxoff:
            with suppress(Exception):
                port.reset_output_buffer()  # or closing waits for an XON that may never come
        with suppress(Exception):
            port.close()

    def write(self, data: bytes) -> None:
        if self._serial is None:
            raise self._lost("not open")
        if (wait_s := self._last_heard + self._gap_s - time.monotonic()) > 0:
            time.sleep(wait_s)
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._lost(error) from error

    def _receive(self, timeout_s: float) -> bytes:
        if self._serial is None:
            raise self._lost("not open")
        try:
            data = self._serial.read(self._serial.in_waiting or int(timeout_s > 0))
        except OSError as error:
            raise self._lost(error) from error
        if data:
            self._last_heard = time.monotonic()
        return data


def _why_not(error: Exception) -> str:
    code = getattr(error, "errno", None)
    # On Windows, pyserial gives a port in use only as the text of the inner error.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return "the port is in use. Close the other program."
    if code == errno.EACCES:
        return "permission is denied. Join the group that owns the port, often dialout."
    if code == errno.ENOENT or "FileNotFoundError" in str(error):
        return "there is no such port. Check the cable and the port's name."
    return f"{error}. Check the port's name, the baud rate and the parity."
