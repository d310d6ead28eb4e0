"""Habits seldom come alone."""

from hypothesis import given
from hypothesis import strategies as st

from tests.fuzz.support import examples
from tests.ingest.support import HEADER, assert_clean, read, rows

STAMPS = ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M:%S %p", "%d/%m/%Y %H:%M:%S,000", "%H:%M:%S"]
PREAMBLES = [
    [],
    [["Logger 7"], []],
    [["Serial", "123456"], ["Start", "2026-03-02 23:29"], ["Limits", "0", "50", "100"]],
]
ENDINGS = [[], [[], ["Mean", "179.25", "23.5", "50.25"], ["Count", "8", "8", "8"]], [["End of log"]]]
EXTRAS = ["units row", "trailing", "padded", "counter", "notes", "date apart", "newest first", "restart", "event"]


@examples(400)
@given(
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from(".,"),
    st.sampled_from(STAMPS),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["needed", "all"]),
    st.sampled_from(PREAMBLES),
    st.sampled_from(ENDINGS),
    st.sets(st.sampled_from(EXTRAS)),
)
def test_any_mix_gives_the_clean_files_readings(
    tmp_path, mark, decimal, stamp, encoding, end, quoted, above, below, extras
):
    header = [["Time", "Mass", "T", "RH"], ["", "g", "°C", "%"]] if "units row" in extras else [HEADER]
    body = [[row[0], *(cell.replace(".", decimal) for cell in row[1:])] for row in rows(stamp)]
    if "date apart" in extras and " " in stamp:
        header = [["Date" * (place == 0), *row] for place, row in enumerate(header)]
        body = [[*row[0].split(" ", 1), *row[1:]] for row in body]
    if "counter" in extras:
        header = [["No" * (place == 0), *row] for place, row in enumerate(header)]
        body = [[str(place), *row] for place, row in enumerate(body)]
    if "notes" in extras:
        header = [[*row, "Note" * (place == 0)] for place, row in enumerate(header)]
        body = [[*row, "lid off, 5 s" * (place == 2)] for place, row in enumerate(body)]
    body = body[::-1] if "newest first" in extras else body
    body[5:5] = [*above, *header] if "restart" in extras else []
    body[2:2] = [["Door opened"], []] if "event" in extras else []
    lines = [*above, *header, *body, *below]
    width = len(header[0]) if "padded" in extras else 0
    cells = [
        [*row, *[""] * (width - len(row) + ("trailing" in extras) if width else "trailing" in extras)] for row in lines
    ]
    written = (mark.join(f'"{cell}"' if quoted == "all" or mark in cell else cell for cell in row) for row in cells)
    assert_clean(read(tmp_path, "".join(line + end for line in written).encode(encoding)))
