"""Reads a sheet of a workbook."""

import io
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from ..errors import LogError, suggestion
from ..protocol.runs import FileSettings
from .cells import tidy
from .headers import ROWS_SEARCHED, Layout, find_column, find_layout
from .numbers import detect_decimal
from .table import Table

LARGEST_UNPACKED = 2_000_000_000  # bytes
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes, settings: FileSettings, wanted: list[str]) -> Table:
    """Without `settings.sheet`, the one sheet that has the `wanted` columns."""
    try:
        _require_modest(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if settings.sheet is not None and settings.sheet not in book.sheet_names:
            raise LogError(f'it has no sheet "{settings.sheet}". {suggestion(settings.sheet, book.sheet_names)}')
        names = book.sheet_names if settings.sheet is None else [settings.sheet]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise LogError(f"the workbook is damaged or locked ({error}). Save it again as xlsx or CSV.") from None
    name, layout = _choose_sheet(sheets, wanted)
    width, rows = len(layout.headers), sheets[name]
    kept = [place for place in range(layout.first_row, len(rows)) if any(cell != "" for cell in rows[place])]
    body = [[_plain(cell) for cell in rows[place][:width]] for place in kept]
    for place in _percent_columns(data, name, kept[0], body):
        for row in body:
            row[place] = f"{row[place] * 100:.12g} %" if isinstance(row[place], float) else row[place]
    texts = (tidy(cell) for row in body[:ROWS_SEARCHED] for cell in row if isinstance(cell, str))
    decimal = settings.decimal or detect_decimal(texts)
    cells = pd.DataFrame(body, dtype=object).infer_objects()
    return Table(layout.headers, cells, np.array(kept) + 1, f'workbook, sheet "{name}"', decimal)


def _require_modest(data: bytes) -> None:
    if data.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
                raise LogError("the workbook unpacks to over 2 GB. Export the log as CSV.")


def _choose_sheet(sheets: dict[str, list[list[Any]]], wanted: list[str]) -> tuple[str, Layout]:
    layouts, refusals = {}, []
    for name, rows in sheets.items():
        try:
            layouts[name] = find_layout([[tidy(_plain(cell)) for cell in row] for row in rows[:ROWS_SEARCHED]])
        except LogError as refusal:
            refusals.append(refusal)
    if not layouts:
        raise refusals[0] if refusals else LogError("the workbook has no sheets. Save it again.")
    found = {name: sum(_has(layout, column) for column in wanted) for name, layout in layouts.items()}
    best = [name for name in layouts if found[name] == max(found.values())]
    if len(best) > 1 and found[best[0]] == len(wanted):
        listed = " and ".join(f'"{name}"' for name in best)
        raise LogError(f'the sheets {listed} all have these columns. Give the run sheet = "{best[0]}" or another.')
    return best[0], layouts[best[0]]


def _has(layout: Layout, column: str) -> bool:
    try:
        find_column(layout.headers, column)
    except LogError:
        return False
    return True


def _plain(cell: object) -> float | str:
    """A float, or the text that a CSV file would hold."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell) or np.nan


def _percent_columns(data: bytes, sheet: str, first_row: int, body: list[list[float | str]]) -> list[int]:
    """A cell that shows 52 % stores 0.52, and calamine does not give the format that says so."""
    head = body[:50]
    small = [
        place
        for place in range(len(head[0]))
        if any(isinstance(cell := row[place], float) and 0 < abs(cell) <= 5 for row in head)
    ]
    if not small or not data.startswith(_ZIP):
        return []
    import openpyxl  # slow to import, and needed here alone

    with warnings.catch_warnings(action="ignore"):
        try:
            page = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[sheet]
            rows = list(page.iter_rows(min_row=first_row + 1, max_row=first_row + 50, max_col=len(head[0])))
        except Exception:  # calamine reads more kinds of workbook than openpyxl does
            return []
    return [place for place in small if any(_scales_to_percent(row[place].number_format) for row in rows)]


def _scales_to_percent(number_format: str | None) -> bool:
    """A sign in quotes or behind a backslash is only a label."""
    return "%" in "".join((number_format or "").replace("\\%", "").split('"')[::2])
