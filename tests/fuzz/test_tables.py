"""The table finder, and the readers of text and of workbooks."""

from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.fuzz.logs import SAMPLES, assert_sound_or_refused, inspected
from tests.fuzz.support import ODD_NUMBERS, examples, mutated, pieces
from tests.ingest.support import CELLS, HEADER, workbook

hints = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "separator": st.sampled_from(",;\t |~§:'\\"),
        "decimal": st.sampled_from(".,"),
        "header_line": st.integers(0, 12),
        "encoding": st.sampled_from(["cp1252", "utf-16", "utf-7", "cp932"]),
    },
)


@st.composite
def damaged(draw):
    """A sample with lines lost, repeated, changed or taken from another, and perhaps cut off."""
    lines = draw(st.sampled_from(SAMPLES)).splitlines(keepends=True)
    for _ in range(draw(st.integers(0, 4))):
        place = draw(st.integers(0, len(lines) - 1))
        other = st.sampled_from(draw(st.sampled_from(SAMPLES)).splitlines(keepends=True))
        lines[place] = draw(mutated(st.just(lines[place])) | st.sampled_from(["", "\n", lines[place] * 2]) | other)
    text = "".join(lines)
    return text[: draw(st.none() | st.integers(1, max(1, len(text))))]


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_the_samples_are_read(sample):
    assert any(channel.valid >= 3 for channel in inspected(sample).channels)


@examples(500)
@given(damaged(), st.sampled_from(["utf-8", "utf-8", "cp1252", "utf-16"]), hints)
def test_a_damaged_log_is_read_soundly_or_refused(text, encoding, hints):
    assert_sound_or_refused(text.encode(encoding, errors="replace"), **hints)


_cells = pieces | st.sampled_from(["", "Time", "T [°C]", "g", "Unit", "Mean", "12:00", "2026-03-02", "23.5", "5 %"])


@examples(250)
@given(st.lists(st.lists(_cells, max_size=4), max_size=7), st.sampled_from(",;\t "), hints)
def test_any_grid_is_read_soundly_or_refused(rows, separator, hints):
    assert_sound_or_refused("\n".join(map(separator.join, rows)), **hints)


@examples(80)
@given(
    st.lists(st.lists(st.floats(-80, 80), min_size=2, max_size=2), min_size=2, max_size=8),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", "."), ("   ", ".")]),
    st.sampled_from(["{:.2f}", "{:+.4f}", "{:.6E}"]),
    st.sampled_from(["", "Rig 2\n\n", "Operator: A. N. Other\n"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_table_comes_back(rows, marks, form, preamble, end):
    cells = [[str(10 * place), *map(form.format, row)] for place, row in enumerate(rows)]
    lines = [marks[0].join(row).replace(".", marks[1]) for row in [["Time [s]", "Mass [g]", "T [°C]"], *cells]]
    found = inspected((preamble + "\n".join(lines) + "\n").replace("\n", end))
    assert found.base.timeline.elapsed.tolist() == [10 * place for place in range(len(rows))]
    assert [(channel.name, channel.spelled_unit) for channel in found.channels] == [("Mass", "g"), ("T", "°C")]
    for place, channel in enumerate(found.channels, 1):
        assert channel.course == pytest.approx([float(row[place]) for row in cells])


ISOTHERM = [
    ["Temp:", "25.0 °C", None, None],
    [None, "Target", "Change In", "Mass"],
    [None, "% P/Po", "Sorption", "Desorption"],
    ["Cycle 1", 0.0, 0.0, 0.1],
    [None, 50.0, 2.0, 2.5],
]
_sheet_cells = st.sampled_from(
    [
        *[None, True, 0, 1e308, -1e308, 1e-320, "#N/A", "Time", "Mean", "PT999999H99M99S", "Cycle " + "9" * 5000],
        *[date(1900, 1, 1), datetime(9999, 12, 31, 23, 59, 59), time(0), timedelta(days=-1), timedelta(days=10**8)],
        *ODD_NUMBERS,
    ]
)


@examples(80)
@given(
    st.sampled_from([[HEADER, *CELLS[:4]], [HEADER, *CELLS[:2], HEADER, CELLS[3]], ISOTHERM]),
    st.dictionaries(st.tuples(st.integers(0, 4), st.integers(0, 3)), _sheet_cells, max_size=4),
    st.integers(1, 4),
    st.none() | st.integers(0, 6),
)
def test_a_damaged_sheet_is_read_soundly_or_refused(sheet, changes, width, header_line):
    rows = [[changes.get((y, x), cell) for x, cell in enumerate(row[:width])] for y, row in enumerate(sheet)]
    assert_sound_or_refused(workbook(rows), header_line=header_line)
