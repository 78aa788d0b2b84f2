"""Time columns, and the layouts of loggers' exports."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from rhfa_analysis import InputError
from rhfa_analysis.tables import read_table

ELAPSED_S = [0, 30, 90, 150]
MOMENTS = [datetime(2023, 3, 6, 23, 59) + timedelta(seconds=s) for s in ELAPSED_S]


@pytest.fixture
def table_of(tmp_path):
    def read(text):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "log.csv")

    return read


@pytest.fixture
def log_of(table_of):
    return lambda heading, times: table_of(f"{heading};T\n" + "".join(f"{t};1.5\n" for t in times))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S+01:00",
        "%Y/%m/%d %H:%M:%S,000",
        "%Y%m%dT%H%M%S",
        "%d.%m.%Y %H:%M:%S",
        "%d/%m/%Y %H:%M:%S:250",
        "%d/%m/%Y-%H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y %H:%M:%S",
        "%d-%b-%Y %H:%M:%S",
        "%d %B %Y %H:%M:%S",
        "%b %d, %Y %I:%M:%S %p",
        "%A, %B %d, %Y %H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%H:%M:%S %d/%m/%Y",
        "%H:%M:%S",
        "%I:%M:%S %p",
        "%M:%S.0",
        "%d/%m/%Y;%H:%M:%S",
        "%H:%M:%S;%Y-%m-%d",
    ],
)
def test_every_spelling_gives_the_same_seconds_across_midnight(log_of, spelling):
    heading = "A;B" if ";" in spelling else "Time"
    table = log_of(heading, [moment.strftime(spelling) for moment in MOMENTS])
    assert table.elapsed_s() == pytest.approx(ELAPSED_S, abs=1e-3)


@pytest.mark.parametrize(
    ("heading", "times", "warning"),
    [
        ("Elapsed (min)", [1, 1.5, 2.5, 3.5], None),
        ("t_ms", [0, 30000, 90000, 150000], None),
        ("Seconds", ELAPSED_S, None),
        ("", ["23:59:00", "23:59:30", "24:00:30", "24:01:30"], None),
        ("Elapsed", [f"000:00:0{s // 60}:{s % 60:02}:000" for s in ELAPSED_S], None),
        ("Time (mm:ss)", ["0:00", "0:30", "1:30", "2:30"], None),
        ("Time", ELAPSED_S, "read as seconds"),
        ("Timestamp", [1_700_000_000_000 + 1000 * s for s in ELAPSED_S], "milliseconds"),
        ("Time", [44991.5 + s / 86400 for s in ELAPSED_S], "day numbers"),
    ],
)
def test_counted_time_and_a_warning_for_each_guess(log_of, heading, times, warning):
    table = log_of(heading, times)
    assert table.elapsed_s() == pytest.approx(ELAPSED_S, abs=1e-3)
    assert [warning in text for text in table.warnings] == ([True] if warning else [])


def test_offsets_carry_a_log_through_the_end_of_summer_time(log_of):
    table = log_of("Time", ["2023-10-29T02:59:50+02:00", "2023-10-29T02:00:00+01:00"])
    assert table.elapsed_s().tolist() == [0, 10]


def test_the_date_order_is_asked_for_only_when_it_matters(log_of):
    same_day = log_of("Time", ["01/02/2024 10:00", "01/02/2024 11:00"])
    assert (same_day.elapsed_s()[1], same_day.warnings) == (3600, [])
    table = log_of("Time", ["01/02/2024 10:00", "02/02/2024 10:00"])
    with pytest.raises(InputError, match="--date-order dmy or mdy"):
        table.elapsed_s()
    assert table.elapsed_s(date_order="dmy")[1] == 86400
    assert table.elapsed_s(date_order="mdy")[1] == 31 * 86400


def test_an_unreadable_time_is_a_gap_with_a_warning(table_of):
    table = table_of("Time,A,B\n10:00:00,1,2\nrestart,1,2\n10:00:20,1,2\n")
    assert table.elapsed_s() == pytest.approx([0, np.nan, 20], nan_ok=True)
    assert "'restart' on line 3" in table.warnings[0]


@pytest.mark.parametrize(
    "cells",
    [
        lambda moment: [moment],
        lambda moment: [moment.date(), moment.time()],
        lambda moment: [moment - MOMENTS[0]],
    ],
)
def test_a_workbooks_dates_clock_times_and_durations(tmp_path, cells):
    book = openpyxl.Workbook()
    book.active.append(["T", "Date", "Time"][: 1 + len(cells(MOMENTS[0]))])
    for moment in MOMENTS:
        book.active.append([1.5, *cells(moment)])
    book.save(tmp_path / "log.xlsx")
    assert read_table(tmp_path / "log.xlsx").elapsed_s() == pytest.approx(ELAPSED_S, abs=1e-2)


def test_each_channel_takes_its_own_time_column(table_of):
    table = table_of("Time (s),A,Time (s),B\n0,1,0,1\n1,1,5,1\n")
    assert table.elapsed_s(table.time_column(beside=table.column("B")))[1] == 5


def test_a_picolog_export_has_no_heading_over_its_time(table_of):
    table = table_of('"","Channel 1 Ave. (C)"\n"00:00:00","21.5"\n"00:00:01",""\n')
    assert table.elapsed_s().tolist() == [0, 1]
    assert table.column("channel 1").si("temperature")[0] == pytest.approx(294.65)


def test_names_stand_above_a_row_of_units_that_we_do_not_know(table_of):
    table = table_of(
        '"TOA5","Mast","CR1000","1"\n"TIMESTAMP","RECORD","Ux","CO2"\n"TS","RN","m/s","mg/m3"\n'
        '"","","Smp","Smp"\n"2023-08-01 15:00:00",1,1.5,720\n'
    )
    assert table.column("CO2").unit == "mg/m3"


def test_labview_segments_join_on_their_own_start_times(table_of):
    segment = (
        "Channels\t1\nSamples\t2\nDate\t2020/01/01\nTime\t10:00:{}\nY_Unit_Label\tDeg C\n"
        "Delta_X\t0.5\n***End_of_Header***\nX_Value\tProbe 1\tComment\n\t20.5\n\t20.6\n\n"
    )
    table = table_of("LabVIEW Measurement\t\n" + segment.format("00") + segment.format("10"))
    assert table.elapsed_s().tolist() == [0, 0.5, 10, 10.5]
    assert table.column("Probe 1").measures("temperature")
    assert table.warnings == []


def test_the_real_labview_file(shared_data):
    table = read_table(shared_data / "series" / "labview-decimal-comma.lvm")
    assert table.elapsed_s() == pytest.approx(39.0625e-6 * np.arange(10))
    assert table.column("Excitation").numbers()[0] == 0.914018


def test_the_real_benchlink_file(shared_data):
    table = read_table(shared_data / "series" / "benchlink-utf16.csv")
    assert table.elapsed_s()[1] == pytest.approx(2.983)
    assert (len(table), np.isnan(table.column("104 (C)").numbers()).sum()) == (22, 19)
    assert table.warnings == []


def test_settings_above_the_headings_and_a_unit_row_with_words(table_of):
    table = table_of(
        "CH1,TEMP,TC_K,2000.000,[degC]\nData\nNumber,Date&Time,ms,CH1,CH2\nNO.,Time,ms,degC,degC\n"
        "1,2021/06/01 10:00:00,0,+ 23.0,BURNOUT\n2,2021/06/01 10:00:01,0,-  3.1,BURNOUT\n"
    )
    assert table.column("CH1").si("temperature") == pytest.approx([296.15, 270.05])
    assert table.elapsed_s().tolist() == [0, 1]


def test_a_line_that_the_logger_had_not_finished_is_left_out(table_of):
    table = table_of("t_s,A,B\n0,21.5,1\n1,21.5,1\n2,21.5,1\n3,2")
    assert table.column("A").numbers().tolist() == [21.5] * 3
    assert "cut short" in table.warnings[0]
