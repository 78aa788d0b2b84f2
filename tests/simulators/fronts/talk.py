"""Raw conversation with the simulators of a rig, in this process."""

import tomllib

import tomlkit

from rhfa_daq.settings import parse_rig
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import simulate

SCANNER = "scanners.main"
L_H = 1e-3 / 3600
_STANDARD = standard_files()["rig.toml"]


def rig_toml(changes=None):
    """The default rig, with values changed by dotted key."""
    table = tomllib.loads(_STANDARD)
    for key, value in (changes or {}).items():
        *path, last = key.split(".")
        place = table
        for name in path:
            place = place.setdefault(name, {})
        place[last] = value
    return tomlkit.dumps(table)


def quiet_rig(changes=None, level_c=None, faults=(), noise=0.0):
    """Without noise; with `level_c`, steady at that level in N2 with 6 l/h."""
    rig = parse_rig(rig_toml(changes) if changes else _STANDARD, "rig", check=False)
    sim = simulate(rig, faults=faults, noise=noise, room_swing_k=0.0)
    if level_c:
        sim.twin.settle(level_c + 273.15, "N2")
    return sim


def with_crc(frame):
    """The Modbus CRC, bit by bit as the specification gives it."""
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return frame + crc.to_bytes(2, "little")


class Talk:
    def __init__(self, sim, key, end="\n"):
        self.sim, self.end = sim, end.encode()
        self.port = sim.open_port(sim.instruments[key].connection)
        self.port.open()

    def say(self, *messages):
        for message in messages:
            self.port.write(message.encode("latin-1") + self.end)

    def ask(self, message, timeout_s=5.0):
        self.say(message)
        return self.port.read_until(self.end, timeout_s).decode("latin-1").strip("\r\n")

    def numbers(self, message):
        return [float(item) for item in self.ask(message).split(",")]

    def error_after(self, message):
        self.say(message)
        return int(self.ask("SYST:ERR?").split(",")[0])

    def raw(self, request):
        """All that comes within a tenth of a second."""
        self.port.write(request)
        return self.port.read_count(10_000, 0.1)

    def hex(self, request):
        return self.raw(bytes.fromhex(request)).hex(" ").upper()

    def modbus(self, request):
        """Request and reply without their CRCs, of which the reply's is checked."""
        reply = self.raw(with_crc(bytes.fromhex(request)))
        assert not reply or reply == with_crc(reply[:-2])
        return reply[:-2].hex(" ").upper()
