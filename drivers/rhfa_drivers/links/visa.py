"""Ports through pyvisa: GPIB, USB-TMC, VXI-11, HiSLIP, and anything under a vendor's library."""

import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rhfa_drivers.errors import LinkLost
from rhfa_drivers.links.streams import LineSettings

_CHUNK = 65536


def _open_resource(address: str, library: str, timeout_s: float) -> Any:
    import pyvisa

    # The manager is shared by all callers, so it is never closed here.
    manager = pyvisa.ResourceManager(library)
    return manager.open_resource(address, open_timeout=round(timeout_s * 1000))


def visa_socket(address: str, timeout_s: float) -> tuple[socket.socket, Callable[[], None]]:
    """The socket under a pyvisa-py SOCKET resource.

    pyvisa-py's own reads spin when the peer closes, drop half a line at a time-out and cannot
    drain without waiting, so it only opens and closes the connection.
    """
    resource = _open_resource(address, "@py", timeout_s)
    return resource.visalib.sessions[resource.session].interface, resource.close


class VisaPort:
    def __init__(self, address: str, library: str, line: LineSettings, timeout_s: float) -> None:
        self._address = address
        self._library = library
        self._line = line
        self._timeout_s = timeout_s
        self._resource: Any = None
        self._is_serial = address.upper().startswith("ASRL")
        self._is_socket = address.upper().endswith("::SOCKET")

    def open(self) -> None:
        from pyvisa import constants

        self.close()
        try:
            self._resource = resource = _open_resource(
                self._address, self._library, self._timeout_s
            )
            if self._is_serial:
                resource.baud_rate = self._line.baud
                resource.parity = constants.Parity[self._line.parity]
                resource.flow_control = constants.ControlFlow(int(self._line.xonxoff))
            elif not self._is_socket:
                with suppress(Exception):  # not every interface has a device clear
                    resource.clear()
        except Exception as error:  # the back ends share no class of error
            self.close()
            raise LinkLost(
                f"{self._address} cannot be opened ({' '.join(str(error).split())}). "
                "Check the cable, the address and visa_library."
            ) from error

    def close(self) -> None:
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(Exception):
                resource.close()

    def write(self, data: bytes) -> None:
        with self._in_use(self._timeout_s) as resource:
            resource.write_raw(data)

    def read_until(self, terminator: bytes, timeout_s: float) -> bytes:
        with self._in_use(timeout_s, may_time_out=True) as resource:
            self._end_reads_at(terminator[-1:].decode("ascii"))
            return bytes(resource.read_raw(_CHUNK))
        return b""

    def read_count(self, count: int, timeout_s: float) -> bytes:
        with self._in_use(timeout_s, may_time_out=True) as resource:
            self._end_reads_at(None)
            return bytes(resource.read_bytes(count))
        return b""

    def drain(self) -> bytes:
        if self._is_serial:
            with self._in_use(self._timeout_s) as resource:
                waiting = resource.bytes_in_buffer
            return self.read_count(waiting, self._timeout_s) if waiting else b""
        # Elsewhere the instrument keeps its reply until asked, and asking in vain is an error.
        stale = b""
        while self._is_socket and len(stale) < _CHUNK and (byte := self.read_count(1, 0.0)):
            stale += byte
        return stale

    def _end_reads_at(self, character: str | None) -> None:
        from pyvisa.constants import SerialTermination

        self._resource.read_termination = character
        if self._is_serial:  # which has a second switch for the same thing
            end = SerialTermination.termination_char if character else SerialTermination.none
            self._resource.end_input = end

    @contextmanager
    def _in_use(self, timeout_s: float, may_time_out: bool = False) -> Iterator[Any]:
        from pyvisa.constants import StatusCode

        if self._resource is None:
            raise LinkLost(f"{self._address} is not open.")
        try:
            self._resource.timeout = round(timeout_s * 1000)
            yield self._resource
        except Exception as error:
            if may_time_out and getattr(error, "error_code", None) == StatusCode.error_timeout:
                return
            raise LinkLost(f"{self._address} has gone ({error}). Check the cable.") from error
