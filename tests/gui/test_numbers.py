import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rhfa_analysis import InputError
from rhfa_gui.kit import numbers
from rhfa_gui.setup import spelling


@pytest.mark.parametrize(
    ("text", "value"),
    [("1,5", 1.5), ("1.5", 1.5), (" 0,125 ", 0.125), ("−2", -2), (",5", 0.5), ("1e-3", 0.001)],
)
def test_either_decimal_mark_is_read(text, value):
    assert numbers.parse_number(text) == value


@pytest.mark.parametrize(
    "text", ["1,000", "1.000,5", "1,000.5", "1 000", "1_0", "", "nan", "inf", "1e999", "5 K"]
)
def test_what_is_ambiguous_or_no_number_is_refused(text):
    with pytest.raises(InputError):
        numbers.parse_number(text)


@pytest.mark.parametrize("text", ["6, 5.4, 5", "6 5.4 5", "6; 5,4; 5", "6;5.4;5;"])
def test_lists(text):
    assert numbers.parse_numbers(text) == [6, 5.4, 5]


@pytest.mark.parametrize("text", ["6,5", "300,425", "6, 5,4"])
def test_a_comma_that_may_part_a_list_or_a_number_is_refused(text):
    with pytest.raises(InputError):
        numbers.parse_numbers(text)


@given(st.lists(st.floats(1e-9, 1e9)))
def test_a_list_is_read_as_it_was_written(values):
    assert spelling.reader_for(list[float])(spelling.write(values)) == values


def test_readings_are_shown_in_the_laboratorys_units():
    shown = {
        ("inner_k", 573.15): "300.0 °C",
        ("metering_flow_m3_s", 1e-3 / 3600): "1.00 l/h",
        ("pressure_pa", 1e5): "1000 mbar",
        ("pressure_pa", 42.0): "0.42 mbar",
        ("lower_imbalance_v", -2e-6): "−2.0 µV",
        ("upper_opening", 0.25): "25 %",
        ("inner_k", math.nan): "–",
        ("inner_k", None): "–",
    }
    assert {case: numbers.unit_for(case[0]).text(case[1]) for case in shown} == shown
    assert numbers.CELSIUS.difference().text(0.3) == "0.3 K"


def test_durations():
    shown = {59: "59 s", 3599: "1 h 00 min", 5400: "1 h 30 min", 3 * 86400 + 7200: "3 d 2 h"}
    assert {seconds: numbers.duration(seconds) for seconds in shown} == shown
