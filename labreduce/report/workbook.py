"""Tables as a formatted workbook, in which every text is a text."""

import io
import math
import textwrap
import zipfile
from collections.abc import Iterable, Mapping
from typing import Any

from xlsxwriter import Workbook

from ..errors import printable
from .folder import WORKBOOK, signature
from .tables import Cell, Row

_MOST_ROWS = 1_048_576
_WIDEST, _ROWS_MEASURED = 70, 2000
_LINE, _TALLEST = 15, 409  # points
_TINTS = {
    "error": "#fdeeed",
    "warning": "#fff7e3",
    "lower-bound": "#fff7e3",
    "upper-bound": "#fff7e3",
    "unresolved": "#fdeeed",
}


def _number_format(heading: Cell, number: float) -> str:
    if str(heading).startswith("share"):
        return "0.0%"
    if number == round(number) and abs(number) < 1e7:
        return "0"
    digits, magnitude = (
        2 if str(heading).removeprefix("shown ").split()[0] in ("u", "dof") else 4,
        math.floor(math.log10(abs(number))),
    )
    if not -3 <= magnitude < 6:
        return f"0.{'0' * (digits - 1)}E+00"
    return f"0.{'0' * (digits - 1 - magnitude)}".rstrip(".")


def _width(heading: Cell, cells: list[Cell]) -> float:
    width = max(11, len(str(heading)) + 3, *(1.1 * len(each) + 1 for each in cells if isinstance(each, str)))
    return min(width, 110 if heading in ("message", "value") else _WIDEST)


def _lines(cell: Cell, width: float) -> int:
    return len(textwrap.wrap(cell, int(width))) if isinstance(cell, str) and len(cell) > width else 1


def as_xlsx(tables: Mapping[str, Iterable[Row]], title: str) -> bytes:
    buffer, styles = io.BytesIO(), dict[tuple[Any, ...], Any]()
    book = Workbook(buffer, {"in_memory": True})
    book.set_properties({"title": printable(title)[:250], "author": "labreduce"})

    def style(**options: Any) -> Any:
        if (key := tuple(options.items())) not in styles:
            styles[key] = book.add_format({"valign": "top"} | options)
        return styles[key]

    for name, table in tables.items():
        sheet, (header, *rows) = book.add_worksheet(name), table
        if len(rows) >= _MOST_ROWS:
            rows[_MOST_ROWS - 2 :] = [["The sheet is full. The CSV files have the rest."]]
        widths = [
            _width(heading, [row[column] for row in rows[:_ROWS_MEASURED]]) for column, heading in enumerate(header)
        ]
        for column, heading in enumerate(header):
            sheet.set_column(column, column, widths[column])
            sheet.write_string(0, column, heading, style(bold=True, font_color="white", bg_color="#005a8e"))
        for line, row in enumerate(rows, 1):
            # Not every spreadsheet program fits a row to its wrapped text.
            if (lines := max(map(_lines, row, widths))) > 1:
                sheet.set_row(line, min(lines * _LINE, _TALLEST))
            for column, (heading, cell) in enumerate(zip(header, row, strict=False)):
                if isinstance(cell, str) and cell:
                    tint = {"bg_color": _TINTS[cell]} if heading in ("level", "status") and cell in _TINTS else {}
                    sheet.write_string(line, column, _literal(cell), style(text_wrap=len(cell) > _WIDEST - 8, **tint))
                elif not isinstance(cell, str) and cell is not None and math.isfinite(cell):
                    sheet.write_number(line, column, cell, style(num_format=_number_format(heading, cell)))
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
    book.close()
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = signature(WORKBOOK)
    return buffer.getvalue()


def _literal(text: str) -> str:
    """XlsxWriter passes a text within <r> and </r> on as XML."""
    text = printable(text)
    return f"{text} " if text.startswith("<r>") else text
