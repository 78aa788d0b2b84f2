"""No client, however confused, may bring a simulator down."""

import json
import re
import struct
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.simulators.fronts.talk import SCANNER, Talk, quiet_rig, with_crc

PARAMETERS = ["0", "1", "-1", "2.5e1", "1e999", "nan", "MIN", "MAX", "DEF", "INF", "ON", "TC", "K"]
PARAMETERS += [
    "FRTD",
    "BUS",
    "INT",
    "CURR",
    "REAL",
    "'TEMP'",
    "'",
    "(@101)",
    "(@102:101,113)",
    "(@)",
]
PARAMETERS += ["(@121)", "(@201)", "(@301,303)", "(@304)", "(@", "100", "READ", "ä"]
WORDS = st.sampled_from(
    [0, 1, 2, 3, 8, 16, 24, 26, 35, 210, 255, 273, 512, 525, 4096, 32770, 65280]
)


@cache
def fresh(key, model):
    changes = {f"{key}.model": model}
    if model == "modbus-flowmeter":
        changes = {key: {"model": model, "address": "unset:other"}}
    sim = quiet_rig(changes)
    return sim, sim.state()


def survives(key, model, requests):
    sim, start = fresh(key, model)
    sim.restore(start)
    talk = Talk(sim, key)
    for request in requests:
        talk.raw(request)
    sim.run_unattended(3)
    sim.restore(json.loads(json.dumps(sim.state(), allow_nan=False)))
    assert 0 <= sim.twin.power_w <= 2100
    assert all(0 <= opening <= 1 for opening in sim.twin.openings.values())
    sim.instruments[key].bus.lines.clear()


@pytest.mark.parametrize(
    ("key", "model"), [(SCANNER, "DAQ970A"), (SCANNER, "2701"), ("heater", "N6900")]
)
@settings(max_examples=40)
@given(data=st.data())
def test_every_scpi_header_with_any_parameters(key, model, data):
    headers = [re.sub(r"[][]", "", item) for item in fresh(key, model)[0].front(key).commands()]
    command = st.tuples(st.sampled_from(headers), st.lists(st.sampled_from(PARAMETERS), max_size=3))
    commands = data.draw(st.lists(command, min_size=10, max_size=20))
    survives(key, model, [f"{header} {','.join(rest)}\n".encode() for header, rest in commands])


@pytest.mark.parametrize(
    ("key", "model"),
    [
        ("heater", "eurotherm-3200"),
        ("heater", "eurotherm-2400"),
        ("valves", "waveshare-relay"),
        ("valves", "ADAM-4055"),
        ("flowmeters.lower", "modbus-flowmeter"),
    ],
)
@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(1, 17), WORDS, WORDS, st.binary(max_size=4)), min_size=5))
def test_any_sound_modbus_frame(key, model, frames):
    requests = [
        struct.pack(">BBHH", 1, function, start, count)
        + (bytes([len(values)]) + values if function in (15, 16) else b"")
        for function, start, count, values in frames
    ]
    survives(key, model, map(with_crc, requests))


@settings(max_examples=50)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 13, 14, 15, 136, 138]),
            st.sampled_from([0, 1, 2, 4, 12, 13, 68, 76, 140, 193, 194]),
            st.sampled_from([0, 1, -1, 2, 65, 50_000, 2**31 - 1, -(2**31)]),
        ),
        min_size=5,
    )
)
def test_any_sound_tmcl_frame(commands):
    frames = [struct.pack(">BBBBi", 1, number, kind, 0, value) for number, kind, value in commands]
    survives("throttles.lower", "TMCM-1240", [f + bytes([sum(f) % 256]) for f in frames])


@pytest.mark.parametrize(
    ("key", "model"),
    [
        (SCANNER, "34970A"),
        ("gauge", "TPG362"),
        ("flowmeters.lower", "alicat"),
        ("valves", "ADAM-4055"),
    ],
)
@settings(max_examples=25)
@given(st.lists(st.binary(max_size=12) | st.sampled_from([b"A", b"\r", b"\n", b"\x05", b"UNI,"])))
def test_noise(key, model, pieces):
    survives(key, model, pieces)
