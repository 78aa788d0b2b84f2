"""Our codec against pymodbus's."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rhfa_drivers.errors import Refused
from rhfa_drivers.protocols import modbus

framer = pytest.importorskip("pymodbus.framer")
pdu = pytest.importorskip("pymodbus.pdu")
bits = pytest.importorskip("pymodbus.pdu.bit_message")
registers = pytest.importorskip("pymodbus.pdu.register_message")

units = st.integers(1, 247)
words = st.integers(0, 0xFFFF)
addresses = st.integers(0, 0xFF00)


def theirs(message):
    return framer.FramerRTU(pdu.DecodePDU(False)).buildFrame(message)


def packed(values):
    return b"".join(value.to_bytes(2, "big") for value in values)


def test_the_example_in_eurotherms_handbook():
    request = modbus.read(2, modbus.HOLDING_REGISTERS, 1, 2)
    assert request.request == bytes.fromhex("02 03 00 01 00 02 95 F8")
    assert request.parse(bytes.fromhex("02 03 04 00 B2 00 D8 69 4E")) == packed([178, 216])


@given(units, addresses, st.lists(words, min_size=1, max_size=20))
def test_registers(unit, start, values):
    place = {"dev_id": unit, "address": start}
    for function, kind in ((3, "Holding"), (4, "Input")):
        ours = modbus.read(unit, function, start, len(values))
        request = getattr(registers, f"Read{kind}RegistersRequest")(count=len(values), **place)
        reply = getattr(registers, f"Read{kind}RegistersResponse")(registers=values, dev_id=unit)
        assert ours.request == theirs(request)
        assert ours.parse(theirs(reply)) == packed(values)
    ours = modbus.write_registers(unit, start, packed(values))
    assert ours.request == theirs(
        registers.WriteMultipleRegistersRequest(registers=values, **place)
    )
    reply = registers.WriteMultipleRegistersResponse(count=len(values), **place)
    assert ours.parse(theirs(reply)) == b""
    single = registers.WriteSingleRegisterRequest(registers=values[:1], **place)
    assert modbus.write_register(unit, start, values[0]).request == theirs(single)


@given(units, addresses, st.lists(st.booleans(), min_size=8, max_size=8))
def test_coils(unit, start, states):
    place = {"dev_id": unit, "address": start}
    ours = modbus.read(unit, modbus.COILS, start, 8)
    assert ours.request == theirs(bits.ReadCoilsRequest(count=8, **place))
    (pattern,) = ours.parse(theirs(bits.ReadCoilsResponse(bits=list(states), dev_id=unit)))
    assert list(modbus.BITS[pattern]) == states
    many = bits.WriteMultipleCoilsRequest(bits=list(states), **place)
    assert modbus.write_eight_coils(unit, start, pattern).request == theirs(many)
    one = modbus.write_coil(unit, start, modbus.ON if states[0] else modbus.OFF)
    assert one.request == theirs(bits.WriteSingleCoilRequest(bits=states[:1], **place))


@given(units, st.integers(1, 11))
def test_exceptions(unit, code):
    with pytest.raises(Refused):
        modbus.read(unit, 3, 0, 2).parse(theirs(pdu.ExceptionResponse(3, code, unit)))


def test_every_single_wrong_byte_is_caught():
    request = modbus.read(2, modbus.HOLDING_REGISTERS, 1, 2)
    good = bytes.fromhex("02 03 04 00 B2 00 D8 69 4E")
    for place in range(len(good)):
        for noise in range(1, 256):
            spoilt = bytearray(good)
            spoilt[place] ^= noise
            assert request.parse(bytes(spoilt)) is None
