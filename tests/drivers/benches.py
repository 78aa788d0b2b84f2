"""Any model on its simulator, and what it means to read an instrument of each role."""

import tomllib

from rhfa_daq.rig.assembly import assemble
from rhfa_daq.rig.sensors import scan_channels
from rhfa_daq.settings import Rig
from rhfa_daq.settings.flash import FlashRig
from rhfa_daq.settings.flash_templates import flash_files
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import simulate
from rhfa_drivers import models

_RADIAL = Rig.model_validate(tomllib.loads(standard_files()["rig.toml"]))
FLASH_RIG = FlashRig.model_validate(tomllib.loads(flash_files()["rig.toml"]))
KEYS = {
    "scanner": "scanners.main",
    "flowmeter": "flowmeters.metering",
    "throttle": "throttles.metering",
    "heater": "heater",
    "valves": "valves",
    "gauge": "gauge",
    "digitiser": "digitiser",
}


def names(*roles):
    return [name for name, model in models().items() if not roles or model.role in roles]


def rig_with(changes, rig=_RADIAL):
    """The default rig, with values replaced by their dotted keys."""
    document = rig.model_dump()
    for key, value in changes.items():
        *path, last = key.split(".")
        table = document
        for name in path:
            table = table[name]
        table[last] = value
    return rig.model_validate(document)


class Bench:
    def __init__(self, model, wrap=lambda port: port, **changes):
        self.role = models()[model].role
        self.key = KEYS[self.role]
        changes[self.key] = {"model": model, "address": "unset:tested"}
        self.rig = rig_with(
            dict(sorted(changes.items())), FLASH_RIG if self.role == "digitiser" else _RADIAL
        )
        self.simulated = simulate(self.rig)
        self.clock = self.simulated.clock

        def open_port(connection):
            port = self.simulated.open_port(connection)
            return wrap(port) if connection.address == "unset:tested" else port

        self.driver = assemble(self.rig, open_port, self.clock, scan_channels(self.rig))[self.key]

    @property
    def twin(self):
        return self.simulated.twin

    def inject(self, fault):
        self.simulated.inject(f"{fault}:{self.key}")

    def read(self):
        """The role's numbers, as a list."""
        driver = self.driver
        match self.role:
            case "scanner":
                self.clock.sleep(driver.start() + 0.5)
                assert driver.ready() in (True, False)
                return [reading.value for reading in driver.fetch().values()]
            case "flowmeter" | "digitiser":
                return [driver.read().value]
            case "throttle":
                return [driver.position(), driver.state().opening]
            case "heater":
                return [reading.value for reading in driver.read()[:2]]
            case "valves":
                return [*driver.outputs(), *driver.inputs()]
            case "gauge":
                return [reading.value for reading in driver.read().values()]
