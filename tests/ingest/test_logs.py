import io
import json
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from labreduce.errors import LogError
from labreduce.ingest.files import Folder
from labreduce.ingest.hints import Hints
from labreduce.ingest.log import read_log
from labreduce.ingest.numbers import read_numbers
from labreduce.protocol.load import load_protocol
from tests.support import shared, write_campaign

CUP = """
[cup]
area = "50 cm^2"
inside = "water"
[cup.channels]
time = "Time"
mass = "Mass"
T = "T"
RH = "RH"
[[cup.runs]]
name = "r"
file = "log.csv"
blank = true
"""
HEADER = ["Time", "Mass [g]", "T [°C]", "RH [%]"]
START = datetime(2026, 3, 2, 23, 30)  # passes midnight, on a day that could be a month
TIMES = [START + timedelta(minutes=10 * row) for row in range(8)]
MASSES = [180.125 - 0.25 * row for row in range(8)]


def rows(stamp="%Y-%m-%d %H:%M:%S"):
    stamps = [f"{time:{stamp}}" if isinstance(stamp, str) else stamp(time) for time in TIMES]
    return [[time, f"{mass:.3f}", "23.5", "50.25"] for time, mass in zip(stamps, MASSES, strict=True)]


def text(body=None, header=HEADER, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in [header, *(body or rows())])


def commas(body, quote=""):
    return [[row[0], *(quote + cell.replace(".", ",") + quote for cell in row[1:])] for row in body]


def workbook(*sheets, percent=False):
    book = openpyxl.Workbook()
    for sheet in sheets:
        page = book.create_sheet()
        for row in sheet:
            page.append(row)
        for cell in page["D"] if percent else ():
            cell.number_format = "0.00%"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def read(folder, content, extra="", protocol=CUP, **others):
    loaded = load_protocol(write_campaign(folder, protocol + extra, log=content, **others))
    return read_log(loaded.runs[0], loaded, Folder(folder))


def assert_clean(log):
    assert log.elapsed == pytest.approx(600 * np.arange(8))
    assert log.series["mass"].values == pytest.approx(np.array(MASSES) / 1e3)
    assert log.series["T"].values == pytest.approx(296.65)
    assert log.series["RH"].values == pytest.approx(0.5025)


CELLS = [[time, mass, 23.5, 50.25] for time, mass in zip(TIMES, MASSES, strict=True)]
HABITS = {
    **{encoding: text().encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")},
    **{f"separator {mark!r}": text(separator=mark) for mark in ("\t", ";", "|", ", ", " ", "   ")},
    **{
        stamp: text(rows(stamp), separator=";")
        for stamp in (
            "%d.%m.%Y %H:%M",
            "%d.%m.%Y, %H:%M:%S,250",
            "%m/%d/%y %I:%M:%S %p",
            "%d/%m/%Y %H:%M",
            "%Y-%m-%dT%H:%M:%S+01:00",
            "%d-%b-%Y %H:%M:%S",
            "%b %d, %Y %H:%M",
            "%H:%M:%S",
        )
    },
    "carriage returns": text(end="\r"),
    "decimal commas": text(commas(rows()), separator=";", end=";\r\n"),
    "quoted decimal commas": text(commas(rows(), '"')),
    "one decimal comma": text(separator=";").replace("179.875", "179,875"),
    "one decimal comma among commas": text().replace("179.875", "179,875"),
    "title and blank rows": "Logger,7\nInterval,10,min\n\n" + text().replace("\n", "\n\n"),
    "units row": "Time,Mass,T,RH\n" + text(header=["", "g", "degC", "%RH"]),
    "capitals": text(header=[name.upper() for name in HEADER]),
    "units after commas": text(header=["Time", "Mass, g", "T (*C)", " rh / % "], separator=";"),
    "units in cells": text([[*row[:3], row[3] + " %"] for row in rows()], [*HEADER[:3], "RH"]),
    "full-width digits": text().replace("23.5", "２３.５"),
    "newest first": text(rows()[::-1]),
    "repeated rows and header": text(rows()[:5]) + text(rows()[3:]),
    "summary and cut row": text() + "Mean,179.25,23.5,50.25\n2026-03-03 00:50:00,17",
    "date and clock apart": text([[*row[0].split(), *row[1:]] for row in rows()], ["Date", *HEADER]),
    "elapsed": text(rows(lambda time: str((time - START).seconds / 60)), ["Time [min]", *HEADER[1:]]),
    "minutes and seconds": text(rows(lambda time: f"{(time - START).seconds // 60}:00"), ["Time [min:s]", *HEADER[1:]]),
    "serial dates": text(rows(lambda time: repr((time - datetime(1899, 12, 30)) / timedelta(days=1)))),
    "workbook": workbook([["Notes"], ["none"]], [["A title"], [], HEADER, *CELLS]),
    "workbook of text": workbook([HEADER, *commas(rows())]),
    "percent format": workbook([HEADER, *([*row[:3], 0.5025] for row in CELLS)], percent=True),
}


@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_gives_the_clean_files_readings(tmp_path, habit):
    assert_clean(read(tmp_path, HABITS[habit]))


DAILY = text([[f"0{day}/02/2026", *row[1:]] for day, row in enumerate(rows(), 1)])
REFUSALS = {
    "is empty": "",
    "no rows of numbers": ",".join(HEADER),
    "neither text nor a workbook": b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)),
    "damaged": workbook([HEADER, *CELLS])[:900],
    "all have these columns": workbook([HEADER, *CELLS], [HEADER, *CELLS]),
    'no column "Mass". Did you mean': text().replace("Mass [g]", "Masse [g]"),
    "fits the columns": text([[*row, "1"] for row in rows()], [*HEADER, "T [°F]"]),
    "has no unit": text().replace(" [g]", ""),
    "which is no mass": text().replace("[g]", "[V]"),
    "outside the": text().replace("[°C]", "[K]"),
    "fields under 4 column names": text(commas(rows())),
    "thousands mark": text([[row[0], row[1].replace(".", ","), "23", "50"] for row in rows()], separator="\t"),
    "day first or month first": DAILY,
    '"31.02.2026" in line 5 is no date': text(rows("%d.%m.%Y %H:%M")).replace("03.03.2026 00:00", "31.02.2026 00:00"),
    "goes back by 3000 s in line 9": text().replace("00:40", "23:40").replace("03-03 23", "03-02 23"),
    "different header follows in line 6": text(rows()[:4]) + text(rows()[4:], [HEADER[i] for i in (0, 1, 3, 2)]),
    "RH has no readings": text().replace("50.25", "---"),
}


@pytest.mark.parametrize("said", REFUSALS)
def test_a_log_that_cannot_be_read_says_why(tmp_path, said):
    with pytest.raises(LogError) as raised:
        read(tmp_path, REFUSALS[said])
    assert str(raised.value).startswith("log.csv: ")
    assert said in str(raised.value)


def test_the_protocol_settles_what_is_ambiguous(tmp_path):
    with pytest.raises(LogError, match='time_format = "%d/%m/%Y"'):
        read(tmp_path, DAILY)
    assert read(tmp_path, DAILY, 'time_format = "%d/%m/%Y"').elapsed[-1] == 7 * 86400
    assert read(tmp_path, REFUSALS["thousands mark"], 'decimal = ","').series["mass"].values[0] == 0.180125
    assert_clean(read(tmp_path, REFUSALS["all have these columns"], 'sheet = "Sheet2"'))


def test_a_unit_against_the_header_is_an_error(tmp_path):
    with pytest.raises(LogError, match="degF by the protocol and in °C by the header"):
        read(tmp_path, text(), 'channels.T = { column = "T", unit = "degF" }')


@pytest.mark.parametrize("cell", ["", "NAN", "#N/A", "7999", "-9.9E+37", "inf", "err 12", "-999"])
def test_a_missing_reading_is_counted_with_its_line(tmp_path, cell):
    log = read(tmp_path, text().replace("179.625", cell))
    assert np.isnan(log.series["mass"].values).nonzero()[0].tolist() == [2]
    assert [each.message for each in log.findings] == ["log.csv: mass has no usable reading in 1 row (line 4)."]


def test_a_shifted_row_is_skipped_not_misread(tmp_path):
    log = read(tmp_path, text().replace("179.625", "179.625,7.5"))
    assert len(log.elapsed) == 7
    assert "line 4" in log.findings[0].message


def test_the_four_sources_of_a_channel(tmp_path):
    content = text([[*row, "75.2", "2.01"] for row in rows()], [*HEADER, "T2 [°F]", "U [V]"])
    extra = """channels.T = { columns = ["T", "t2"] }
channels.RH = { formula = "25 * {U}", unit = "%RH" }
channels.T_water = { value = "21 degC" }"""
    series = read(tmp_path, content, extra).series
    found = [series[name].values[0] for name in ("mass", "T", "RH", "T_water")]
    assert found == pytest.approx([0.180125, 273.15 + 23.75, 0.5025, 294.15])


def test_a_second_logger_is_matched_by_its_clock(tmp_path):
    room = [
        [f"{START + timedelta(minutes=minute):%d.%m.%Y %H:%M}", str(40 + minute / 10)] for minute in range(-15, 60, 7)
    ]
    log = read(
        tmp_path, text(), 'channels.RH = { column = "RH", file = "room.csv" }', room=text(room, ["Time", "RH [%]"])
    )
    assert log.series["RH"].values == pytest.approx([0.40, 0.41, 0.42, 0.43, 0.44, 0.45, np.nan, np.nan], nan_ok=True)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 30), st.text(',;"\n\t:.-/e 019\x00é', max_size=4)), max_size=4
    )
)
def test_a_mangled_file_is_read_or_refused(tmp_path, edits):
    content = text()
    for place, cut, insert in edits:
        content = content[:place] + insert + content[place + cut :]
    try:
        log = read(tmp_path, content)
    except LogError as error:
        assert str(error).startswith("log.csv: ")
    else:
        assert (np.diff(log.elapsed) >= 0).all()


def test_real_logger_exports():
    folder = shared("real-logs")
    entries = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    delimited = {entry["file"]: entry for entry in entries if not entry["file"].endswith(".lvm")}
    assert len(delimited) >= 6
    for name, entry in delimited.items():
        table = Folder(folder).table(name, Hints(), [])
        (place,) = [place for place, header in enumerate(table.headers) if entry["column"] in header.text]
        values = read_numbers(table, place).values
        assert (np.isfinite(values).sum(), np.nanmean(values)) == pytest.approx((entry["valid"], entry["mean"])), name


def test_a_second_logger_on_elapsed_time_is_matched_by_the_times_as_written(tmp_path):
    main = text([[str(10 * place), *row[1:]] for place, row in enumerate(rows())], ["Time [min]", *HEADER[1:]])
    room = text([[str(minute), str(40 + minute / 10)] for minute in range(15, 90, 7)], ["Time [min]", "RH [%]"])
    log = read(tmp_path, main, 'channels.RH = { column = "RH", file = "room.csv" }', room=room)
    assert log.series["RH"].values == pytest.approx([np.nan, np.nan, 0.42, 0.43, 0.44, 0.45, 0.46, 0.47], nan_ok=True)
    assert any("started together" in finding.message for finding in log.findings)
