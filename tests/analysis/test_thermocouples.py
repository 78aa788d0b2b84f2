import math
import re

import pytest

from rhfa_analysis.properties.thermocouples import emf_v, temperature_k


def nist_table(path):
    """Millivolts by °C. A block's heading says whether its columns count up or down."""
    table, direction = {}, 1
    for line in path.read_text(encoding="latin-1").split("*")[0].splitlines():
        cells = line.split()
        if cells[:1] == ["°C"]:
            direction = int(cells[2])
        elif cells and re.fullmatch(r"-?\d+", cells[0]):
            table |= {int(cells[0]) + direction * i: float(mv) for i, mv in enumerate(cells[1:])}
    return table


@pytest.mark.parametrize(("letter", "rows"), [("K", 1643), ("N", 1571), ("S", 1819)])
def test_both_directions_match_the_nist_tables(shared_data, letter, rows):
    table = nist_table(shared_data / "thermocouples" / f"type_{letter.lower()}.tab")
    assert len(table) == rows
    for celsius in sorted(table)[1:-1]:
        t_k, volts = celsius + 273.15, table[celsius] * 1e-3
        assert emf_v(letter, t_k) == pytest.approx(volts, abs=0.501e-6)
        if celsius >= -40:
            slope = (table[celsius + 1] - table[celsius - 1]) * 1e-3 / 2
            assert temperature_k(letter, volts, 273.15) == pytest.approx(t_k, abs=0.65e-6 / slope)


def test_the_junction_adds_its_voltage_not_its_temperature():
    assert temperature_k("K", 4.096e-3, 298.15) - 273.15 == pytest.approx(124.31, abs=0.005)


@pytest.mark.parametrize("volts", [0.06, -0.01, 9.9e37, math.nan])
def test_a_voltage_outside_the_range_is_an_error(volts):
    with pytest.raises(ValueError, match="outside"):
        temperature_k("K", volts, 298.15)


def test_a_temperature_outside_the_range_is_an_error():
    with pytest.raises(ValueError, match="1372"):
        emf_v("K", 1700.0)
