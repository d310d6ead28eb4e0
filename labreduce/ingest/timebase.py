"""A log's rows in time order, with the seconds of each."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import LogError
from ..protocol.channels import TimeChannel
from ..protocol.runs import FileSettings
from ..units import TIME
from .cells import STAMP, is_stamp, tidy
from .columns import column_unit
from .dates import DAY, Seconds
from .headers import find_column, parse_header
from .numbers import read_numbers
from .stamps import formatted_stamps, recognised_stamps
from .table import Table

_SERIAL_DAYS = (30_000, 80_000)  # a spreadsheet's dates from 1982 to 2119
_MINUTES_AND_SECONDS = re.compile(r"(?<![:\w])(?:min|mm|m):s", re.IGNORECASE)
_SERIAL_1970 = 25_569


@dataclass(frozen=True)
class Timebase:
    table: Table
    elapsed: Seconds
    start: float | None  # clock time of the first row in seconds, since 1970 where `dated`
    dated: bool
    first_time: float  # what a column of elapsed time reads in the first row
    remarks: tuple[str, ...]


def read_timebase(table: Table, channel: TimeChannel, settings: FileSettings) -> Timebase:
    places = [find_column(table.headers, name) for name in channel.column_names]
    _require_one_layout(table, places[0])
    remarks: list[str] = []
    clock = True
    if settings.time_format:
        whole = "%d" in settings.time_format and "%M" in settings.time_format
        texts = _joined(table, _with_partner(table, places, remarks) if whole else places)
        seconds, dated = formatted_stamps(texts, table.lines, settings.time_format, remarks)
    elif len(places) > 1 or _holds(table, places[0]):
        texts = _joined(table, _with_partner(table, places, remarks))
        in_minutes = bool(_MINUTES_AND_SECONDS.search(table.headers[places[0]].text))
        seconds, dated = recognised_stamps(texts, table.lines, in_minutes, remarks)
    else:
        seconds, dated = _counted(table, places[0], channel, settings, remarks)
        clock = dated
    timed = np.isfinite(seconds)
    if timed.sum() < len(timed) / 2:
        row = int(np.argmin(timed))
        raise LogError(
            f'"{tidy(table.cells[places[0]][row])[:40]}" in line {table.lines[row]} is not understood as a time. '
            'Give the run a time_format that fits, like time_format = "%d.%m.%Y %H:%M:%S".'
        )
    table, seconds = _in_order(table.keep(timed, "they have no time"), seconds[timed], remarks)
    first = float(seconds[0])
    return Timebase(table, seconds - first, first if clock else None, dated, 0.0 if clock else first, tuple(remarks))


def _require_one_layout(table: Table, place: int) -> None:
    """A restarted logger writes its header again; the columns below it must not have moved."""
    names = [header.text for header in table.headers]
    again = table.cells[table.cells.isin([names[place]]).any(axis=1)]
    for row, cells in zip(again.index, again.itertuples(index=False), strict=True):
        if [tidy(cell) for cell in cells] != names:
            raise LogError(f"a different header follows in line {table.lines[row]}. Save each part as its own file.")


def _holds(table: Table, place: int) -> set[str]:
    """Which of "date" and "clock" the column's first cells hold."""
    texts = [text for cell in table.cells[place].dropna()[:200] if is_stamp(text := tidy(cell))]
    matches = [match for text in texts if (match := STAMP.match(text))]
    return {kind for kind, group in (("date", "first"), ("clock", "hour")) if any(m[group] for m in matches)}


def _with_partner(table: Table, places: list[int], remarks: list[str]) -> list[int]:
    """A date and a clock in neighbouring columns belong together, though only one was named."""
    held = _holds(table, places[0])
    if len(places) == 2:
        return places if "date" in held else places[::-1]
    for other in (places[0] - 1, places[0] + 1):
        if len(held) == 1 and 0 <= other < len(table.headers) and _holds(table, other) == {"date", "clock"} - held:
            pair = [places[0], other] if "date" in held else [other, places[0]]
            date, clock = (table.headers[place].text for place in pair)
            remarks.append(f'The time is taken from "{date}" and "{clock}" together.')
            return pair
    return places


def _joined(table: Table, places: list[int]) -> pd.Series:
    if len(places) == 1:
        return table.texts(places[0])
    date, clock = table.texts(places[0]), table.texts(places[1])
    return (date + " " + clock).str.strip().where(clock != "", "")


def _counted(
    table: Table, place: int, channel: TimeChannel, settings: FileSettings, remarks: list[str]
) -> tuple[Seconds, bool]:
    numbers = read_numbers(table, place, settings.decimal is not None)
    values, header = numbers.values, table.headers[place]
    if not np.isfinite(values).any():
        return values, False
    stated = channel.unit or header.unit or numbers.unit or parse_header(channel.column_names[0]).unit
    low, high = np.nanmin(values), np.nanmax(values)
    if not stated and _SERIAL_DAYS[0] < low <= high < _SERIAL_DAYS[1] and high - low < 400 and (values % 1 > 0).any():
        remarks.append(f'The numbers in "{header.text}" are read as a spreadsheet\'s dates.')
        return np.round((values - _SERIAL_1970) * DAY, 3), True
    return column_unit(header, numbers, channel.column_names[0], channel.unit, TIME).to_si(values), False


def _in_order(table: Table, seconds: Seconds, remarks: list[str]) -> tuple[Table, Seconds]:
    fresh = np.ones(len(seconds), dtype=bool)
    repeated = pd.Series(seconds).duplicated(keep=False).to_numpy()
    if repeated.any():
        fresh[repeated] = ~table.cells[repeated].duplicated().to_numpy()
    table, seconds = table.keep(fresh, "they repeat an earlier row"), seconds[fresh]
    steps = np.diff(seconds)
    if (steps <= 0).all() and (steps < 0).any():
        remarks.append("The newest row comes first; the rows are read in time order.")
        cells = table.cells[::-1].reset_index(drop=True)
        return replace(table, cells=cells, lines=table.lines[::-1]), seconds[::-1]
    if (steps < 0).any():
        row = int(np.argmax(steps < 0))
        raise LogError(
            f"the time goes back by {-steps[row]:g} s in line {table.lines[row + 1]}. If the clock was changed "
            "or the logger restarted there, save each part as its own file. If it is another day, add the date."
        )
    return table, seconds
