"""One table gives one result, however it was saved."""

import math
import subprocess
import sys

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_analysis import InputError
from rhfa_analysis.tables import parse_number, read_grid, read_table, read_text, to_si

PLAIN = "T hot (°C),Conductivity (W/(m K))\n100,0.025\n250.5,0.031\n1200,0.125\n"
GERMAN = PLAIN.replace(",", ";").replace(".", ",")
ROWS = PLAIN.partition("\n")[2]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
CODE_PAGES = ["cp1252", "cp1251", "cp850", "mac_roman", "cp949", "gbk", "cp932"]
FORMS = {
    **{encoding: PLAIN.encode(encoding) for encoding in UNICODE + CODE_PAGES},
    "windows line ends": PLAIN.replace("\n", "\r\n"),
    "old mac line ends": PLAIN.replace("\n", "\r"),
    "zeros after a power cut": PLAIN + "\0" * 500,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "comma and space": PLAIN.replace(",", ", "),
    "aligned": PLAIN.replace(",", "     "),
    "single spaces": "# T_hot_C conductivity_w_mk\n" + ROWS.replace(",", " "),
    "semicolons and decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "spaces and decimal commas": GERMAN.replace(";", "   "),
    "declared separator": "sep=;\n" + GERMAN,
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "grouped thousands": GERMAN.replace("1200", "1.200,0"),
    "quoted thousands": PLAIN.replace("1200", '"1,200"'),
    "title and blank rows": "Board 7, run 2\nOperator,A. N. Other\nMass,12.5\n\n" + PLAIN,
    "empty first column": "".join(f",{line}\n" for line in PLAIN.splitlines()),
    "total": PLAIN + "Mean,0.06\n",
    "comment among the rows": PLAIN.replace("\n250", "\n# door opened, 2 min\n250"),
    "repeated heading": PLAIN.replace("\n250", "\n" + PLAIN.partition("\n")[0] + "\n250"),
    "unit row": "T hot,Conductivity\n[°C],[W/m/K]\n" + ROWS,
    "bare unit row": "T hot,Conductivity\ndeg C,W m-1 K-1\n" + ROWS,
    "unit on the heading's second line": '"T hot\n(°C)","Conductivity\nW/(m·K)"\n' + ROWS,
    "upper case": PLAIN.upper(),
    "slashes": "THot/℃,λ/(W/(m K))\n" + ROWS,
    "units in the cells": "T hot,conductivity_w_mk\n" + ROWS.replace(",", " °C,"),
    "kelvin and milliwatts": "t_hot_k,lambda_mw_mk\n373.15,25\n523.65,31\n1473.15,125\n",
    "fahrenheit": "T hot (°F),λ (W/mK)\n212,2.5e-002\n482.9,.031\n2192,1.25E-1\n",
    "across": "T hot (°C),100,250.5,1200\nλ (W/mK),0.025,0.031,0.125\n",
    "merged headings": "Temperature,,Conductivity\ncold,hot,mean\n°C,°C,W/mK\n"
    + "".join(f"20,{line}\n" for line in ROWS.splitlines()),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def assert_is_the_table(table):
    assert table.find("hot").si("temperature") == pytest.approx([373.15, 523.65, 1473.15])
    conductivities = table.find("conductivity", "lambda").si("conductivity")
    assert conductivities == pytest.approx([0.025, 0.031, 0.125])


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_numbers(saved, form):
    assert_is_the_table(read_table(saved(FORMS[form])))


def test_a_workbook_gives_them_too_and_names_the_sheet_it_chose(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Mass", 12.5])
    sheet = book.create_sheet("Data")
    for row in (["Board 7"], [], ["T hot", "λ"], ["°C", "W/mK"], [100, 0.025], ["250,5", 0.031]):
        sheet.append([None, *row])
    sheet.append([None, 1200, 0.125])
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx")
    assert_is_the_table(table)
    assert table.lines == [5, 6, 7]
    assert "'Data'" in table.warnings[0]
    assert read_table(tmp_path / "book.xlsx", sheet="data").warnings == []
    with pytest.raises(InputError, match="Sheet, Data"):
        read_table(tmp_path / "book.xlsx", sheet="Results")


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("T_c (°C)", "T_c", "°C"),
        ("d_m (m)", "d_m", "m"),
        ("k_m_W_mK", "k_m", "W_mK"),
        ("Q_mW", "Q", "mW"),
        ("k W/(m K)", "k", "W/(m K)"),
        ("t_in_ms", "t", "ms"),
        ("Diffusivity/(mm^2/s)", "Diffusivity", "mm^2/s"),
        ("T (hot)", "T (hot)", ""),
        ("d_in", "d_in", ""),
        ("Probe type K", "Probe type K", ""),
        ("Intrusion (mL/g)", "Intrusion", "mL/g"),
        ("Temp, °C (LGR S/N: 1)", "Temp (LGR S/N: 1)", "°C"),
    ],
)
def test_a_heading_splits_into_name_and_unit(saved, heading, name, unit):
    column = read_table(saved(f"x;{heading}\n1;2\n")).columns[1]
    assert (column.name, column.unit) == (name, unit)


def test_hot_and_cold_subscripts_are_not_hours_and_celsius(saved):
    assert [column.unit for column in read_table(saved("T_h,T_c\n500,300\n")).columns] == ["", ""]


# The factors are those of NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("unit", "quantity", "si"),
    [
        ("Btu/(hr ft °F)", "conductivity", 1.730735),
        ("Btu_per_h_ft_R", "conductivity", 1.730735),
        ("Btu·in/(h·ft²·°F)", "conductivity", 0.1442279),
        ("Btu/h", "power", 0.2930711),
        ("psia", "pressure", 6894.757),
        ("torr", "pressure", 133.3224),
        ("°F", "temperature", 255.9278),
        ("°F", "temperature difference", 0.5555556),
        ("ft2", "area", 0.09290304),
        ("μm", "length", 1e-6),
        ("hrs", "time", 3600),
    ],
)
def test_units_convert(unit, quantity, si):
    assert to_si(1.0, unit, quantity) == pytest.approx(si, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,5", 1.5),
        ("1.25e-003", 0.00125),
        ("2", 2),
        ("−0,50", -0.5),
        ("1 234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1,2,3", None),
        ("1_000", None),
        ("1e999", None),
    ],
)
def test_a_number_is_read_as_written(text, number):
    assert parse_number(text) == number


def test_marks_are_gaps_and_other_text_is_a_gap_with_a_warning(saved):
    cells = ["1.5", "", "-9.9E+37", "OVLD", "#N/A", "nan", "about 2", "2.5", "3.5"]
    table = read_table(saved("t,x\n" + "".join(f"{n},{cell}\n" for n, cell in enumerate(cells))))
    assert [math.isnan(x) for x in table.column("x").numbers()] == [
        False,
        *[True] * 6,
        False,
        False,
    ]
    (warning,) = table.warnings
    assert "'about 2' on line 8" in warning


def test_a_row_with_an_odd_label_is_kept_and_a_total_is_not(saved):
    table = read_table(saved("No,T_C,k\n1,100,0.1\n2a,200,0.2\n3,300,0.3\nTotal,600,0.6\n"))
    assert table.column("k").numbers().tolist() == [0.1, 0.2, 0.3]
    assert "line 5" in table.warnings[0]


def test_a_second_table_is_reported_and_can_be_asked_for(saved):
    path = saved(PLAIN + "\nPressure (bar),Volume (mL)\n1,2\n")
    assert "lines 6 to 7" in read_table(path).warnings[0]
    assert read_table(path, containing=["pressure"]).lines == [7]


def test_a_comma_that_may_group_thousands_is_refused_until_settled(saved):
    path = saved("p\tV\n950\t1\n1,200\t2\n")
    with pytest.raises(InputError, match="--decimal"):
        read_table(path).column("p").numbers()
    assert read_table(path, decimal="point").column("p").numbers()[1] == 1200
    assert read_table(path, decimal="comma").column("p").numbers()[1] == 1.2


@pytest.mark.parametrize(
    ("content", "use", "message"),
    [
        ("", len, "is empty"),
        ("T,k\n", len, "no rows of numbers"),
        (bytes(range(256)) * 4, len, "not a text file"),
        (b"PK\x03\x04 cut short", len, "damaged"),
        ("T,k\n100,0,025\n200,0,031\n", len, "line 2 has 3 cells under 2 headings"),
        ("1," * 3000, len, "2,000 columns"),
        ("\n" * 3_000_001, len, "3,000,000 lines"),
        ("T,k\n1,2\n", lambda t: t.column("T").si("temperature", option="--t-unit"), "--t-unit"),
        ("T,k\n1,2\n", lambda t: t.column("p"), r"1 \(T\), 2 \(k\)"),
        ("T,T\n1,2\n", lambda t: t.column("T"), "Give its number"),
        ("T,k\n1 K,2\n3 °C,4\n", lambda t: t.column("T").numbers(), "line 3"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str | bytes) else "",
)
def test_a_refusal_names_the_file_and_the_cause(saved, content, use, message):
    with pytest.raises(InputError, match=message) as refusal:
        use(read_table(saved(content)))
    assert "table.csv" in str(refusal.value)


def test_files_beyond_the_limits_are_refused_before_they_are_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(200_000_001)
    with pytest.raises(InputError, match="200 MB"):
        read_table(tmp_path / "huge.csv")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        read_table(tmp_path / "far.xlsx")


PIECES = [*',;\t \n\n\n"#:-./()[]01259', "time", "°C", "2024-03-06", "12:30", "1,234", "X_Value"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode) | st.binary())
def test_any_file_is_read_or_refused(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content)
    try:
        table = read_table(path)
        assert all(len(column.numbers()) == len(table) for column in table.columns)
        assert len(table.elapsed_s()) == len(table)
    except InputError as error:
        assert "any.csv" in str(error)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_settings_saved_by_notepad_open(saved, encoding):
    assert read_text(saved('name = "Prüfling"\r\n'.encode(encoding))) == 'name = "Prüfling"\n'


def test_a_stray_byte_does_not_garble_the_rest(saved):
    assert read_text(saved("°C µm λ ".encode() + b"\xeb")).startswith("°C µm λ")


def test_reading_text_loads_no_heavy_package():
    code = "import sys, rhfa_analysis.tables; print({'numpy', 'python_calamine'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_grid_keeps_line_numbers(saved):
    rows = read_grid(saved("#Thickness/mm;1,0\n\n#Time;#Signal;\n0,5;1,5\n")).rows
    assert rows[:4] == [["#Thickness/mm", "1,0"], [], ["#Time", "#Signal"], ["0,5", "1,5"]]


def test_real_samples_side_by_side(shared_data):
    table = read_table(shared_data / "porosimetry" / "cement-boards.csv")
    diameters = table.find_all("diameter")
    assert [column.label for column in diameters] == ["T1", "T2", "T3"]
    assert diameters[1].si("length")[0] == pytest.approx(308482.05e-9)


def test_a_real_headless_table_under_a_lone_number(shared_data):
    table = read_table(shared_data / "flash" / "pyroceram-474C.dat")
    assert (table.has_headings, table.preamble, len(table)) == (False, [["474.232"]], 4895)
