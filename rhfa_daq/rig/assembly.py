"""From the rig file to its drivers. Nothing here touches an instrument."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from pydantic import ValidationError

from rhfa_daq.settings.instruments import BaseRig, Connection, HeaterConnection
from rhfa_daq.settings.section import Conflict
from rhfa_drivers import HeaterRating, Model, Options, Setup, models
from rhfa_drivers.clock import Clock
from rhfa_drivers.links import LineSettings, Link, Port, port_at
from rhfa_drivers.links.addresses import UNSET, mistake_in
from rhfa_drivers.roles import Instrument, ScanChannel


def assemble(
    rig: BaseRig,
    open_port: Callable[[Connection], Port],
    clock: Clock,
    scan_channels: Mapping[str, Sequence[ScanChannel]],
) -> dict[str, Instrument]:
    """Each driver by its key in the rig file. `scan_channels` goes by a scanner's name or key."""
    links: dict[str, Link] = {}
    instruments = {}
    for key, role, connection in rig.connections():
        model = _model(key, role, connection)
        if connection.address not in links:
            links[connection.address] = Link(open_port(connection))
        setup = Setup(
            links[connection.address],
            clock,
            _unit(key, model, connection),
            connection.timeout_s,
            scan_channels.get(key) or scan_channels.get(key.partition(".")[2], ()),
        )
        if isinstance(connection, HeaterConnection):
            rating = HeaterRating(
                connection.max_power_w, connection.resistance_ohm, connection.watchdog_s
            )
            setup = replace(setup, heater=rating)
        instruments[key] = model.driver(setup, _options(key, model, connection))
    return instruments


def real_ports(rig: BaseRig) -> Callable[[Connection], Port]:
    def port(connection: Connection) -> Port:
        line = line_settings(connection)
        return port_at(connection.address, line, connection.timeout_s, rig.visa_library)

    return port


def line_settings(connection: Connection) -> LineSettings:
    line = models()[connection.model].line
    return replace(line, baud=connection.baud or line.baud, parity=connection.parity or line.parity)


def check_models(rig: BaseRig) -> None:
    """Raises `Conflict` for the first instrument that cannot be driven as the file says."""
    earlier: list[tuple[str, Model, Connection]] = []
    for key, role, connection in rig.connections():
        model = _model(key, role, connection)
        if cure := mistake_in(connection.address):
            raise Conflict(f"{key}.address", cure)
        _unit(key, model, connection)
        pause_s = _options(key, model, connection).longest_pause_s()
        if pause_s and rig.scan_interval_s > pause_s:
            raise Conflict(
                "scan_interval_s",
                f"make it {pause_s:g} or less: the {model.name} must hear from the engine so often",
            )
        for other in earlier:
            if other[2].address == connection.address:
                _check_sharing((key, model, connection), other)
        earlier.append((key, model, connection))


def _check_sharing(
    one: tuple[str, Model, Connection], other: tuple[str, Model, Connection]
) -> None:
    (key, model, connection), (other_key, other_model, other_connection) = one, other
    if not model.bus or model.bus != other_model.bus:
        what = "placeholder" if connection.address.startswith(UNSET) else "address"
        raise Conflict(
            f"{key}.address", f"give it its own {what}: it cannot share a link with {other_key}"
        )
    if _unit(key, model, connection) == _unit(other_key, other_model, other_connection):
        raise Conflict(f"{key}.unit", f"give it another unit than {other_key} on the same bus")
    line, other_line = line_settings(connection), line_settings(other_connection)
    if line != other_line:
        field = "baud" if line.baud != other_line.baud else "parity"
        raise Conflict(f"{key}.{field}", f"make it the same as for {other_key} on the same bus")


def _model(key: str, role: str, connection: Connection) -> Model:
    model = models().get(connection.model)
    if model and model.role == role:
        return model
    fitting = ", ".join(name for name, other in models().items() if other.role == role)
    problem = f"is for the role {model.role}" if model else "is unknown"
    raise Conflict(f"{key}.model", f"{connection.model!r} {problem}; choose one of {fitting}")


def _unit(key: str, model: Model, connection: Connection) -> int | str | None:
    units = model.units
    if connection.unit is None:
        return units[0] if units else None
    if not units:
        raise Conflict(f"{key}.unit", f"remove it: the {model.name} is not on a bus")
    if connection.unit not in units:
        raise Conflict(f"{key}.unit", f"choose one from {units[0]!r} to {units[-1]!r}")
    return connection.unit


def _options(key: str, model: Model, connection: Connection) -> Options:
    try:
        return model.options.model_validate(connection.options)
    except ValidationError as error:
        problem = error.errors()[0]
    place = ".".join((key, "options", *map(str, problem["loc"])))
    if problem["type"] != "extra_forbidden":
        message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        raise Conflict(place, message)
    known = [field.alias or name for name, field in model.options.model_fields.items()]
    if close := difflib.get_close_matches(str(problem["loc"][-1]), known, 1):
        raise Conflict(place, f"the {model.name} has no such option; did you mean {close[0]}?")
    raise Conflict(place, f"remove it: the {model.name}'s options are {', '.join(known) or 'none'}")
