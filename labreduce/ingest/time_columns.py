"""Which columns hold a table's time."""

import re

import numpy as np

from ..errors import LogError
from .column import Column
from .headers import numbered
from .numbers import read_numbers
from .stamps import holds
from .table import Note, Table, remark
from .time_names import names_time

_COLUMNS_SEARCHED, _ROWS_SEARCHED = 50, 200
_DATES = re.compile(r"date|datum|fecha", re.IGNORECASE)
_CLOCKS = re.compile(r"time(?: of day)?|clock|(?:uhr)?zeit|heure|hora|ora|tijd", re.IGNORECASE)
_DAYS = re.compile(r"(?:test )?(?:days?|tage?|date|datum|jour|doy)(?: no\.?)?", re.IGNORECASE)


def find_time(table: Table) -> int | None:
    """Stamps with a date come before a bare clock, and that before elapsed time."""
    held = [holds(column) for column in table.columns[:_COLUMNS_SEARCHED]]
    for place, kinds in enumerate(held):
        if len(kinds) == 2 or ("clock" in kinds and len(with_partner(table, [place])[0]) == 2):
            return place
    rising = [place for place in range(len(held)) if not held[place] and _counts_time(table, place)]
    with_unit = [place for place in rising if table.headers[place].unit or table.headers[place].likely_unit]
    clocks, dates = ([place for place, kinds in enumerate(held) if kind in kinds] for kind in ("clock", "date"))
    return next(iter([*clocks, *with_unit, *dates, *rising]), None)


def _counts_time(table: Table, place: int) -> bool:
    numbers, unnamed = table.columns[place].numbers, table.headers[place].text == numbered(0)
    if not names_time(table.headers[place]) and not (unnamed and numbers is not None and 9e8 < numbers[0] < 5e12):
        return False
    try:
        values = read_numbers(table, place).values
    except LogError:
        return True  # reading it as the time says what is wrong
    steps = np.diff(values[np.isfinite(values)])
    one_way = max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9 and steps.any() if steps.size else len(values) == 1
    return bool(one_way)


def later_times(table: Table, first: int) -> list[int]:
    """Columns like the one at `first` that follow readings, as where each cup has its own times."""
    kinds, columns = holds(table.columns[first]), table.columns[:_COLUMNS_SEARCHED]
    alike = [
        place
        for place in range(first + 2, len(columns) - 1)
        if holds(columns[place]) == kinds and (kinds or _counts_time(table, place))
    ]
    return [place for place in alike if not all(map(names_time, table.headers[first:place]))]


def with_partner(table: Table, places: list[int]) -> tuple[list[int], list[Note]]:
    """A clock belongs with the nearest column of dates or days, though only one was named. The date comes first."""
    if len(places) == 2:
        return places[::-1] if holds(table.columns[places[0]]) == {"clock"} else places, []
    (own,), held = places, holds(table.columns[places[0]])
    nearest = sorted(range(min(len(table.headers), own + _COLUMNS_SEARCHED)), key=lambda other: abs(other - own))
    for other in nearest[1:] if len(held) == 1 else ():
        if _completes(table, other, held, beside=abs(other - own) == 1):
            pair = [own, other] if "date" in held else [other, own]
            date, clock = (table.headers[place].text for place in pair)
            return pair, [remark(f'The time is taken from "{date}" and "{clock}" together.')]
    return places, []


def unread_partner(table: Table, place: int) -> int | None:
    """Beside dates alone, or clock times alone: a column that is named as the other half, and is not understood."""
    held = holds(table.columns[place])
    names = _CLOCKS if held == {"date"} else _DATES
    for other in (place + 1, place - 1) if len(held) == 1 else ():
        if not 0 <= other < len(table.columns):
            continue
        header, column = table.headers[other], table.columns[other]
        if names.fullmatch(header.name) and not header.unit and not holds(column) and _varies(column):
            return other
    return None


def _varies(column: Column) -> bool:
    return len(set(column.cells(np.arange(min(column.size, _ROWS_SEARCHED)))) - {""}) > 1


def unread_partner_notes(table: Table, places: list[int]) -> list[Note]:
    if len(places) > 1 or (other := unread_partner(table, places[0])) is None:
        return []
    own, unread = (table.headers[place].text for place in (places[0], other))
    message = (
        f'"{unread}" is not understood, so the time is taken from "{own}" alone, and may be wrong. Write dates like '
        "2026-03-16 and times like 08:30; or give the run a time_format for both together."
    )
    return [Note("warning", "time-read-as", message)]


def _completes(table: Table, other: int, held: set[str], beside: bool) -> bool:
    column, header = table.columns[other], table.headers[other]
    if held == {"date"}:
        return holds(column) == {"clock"} and (beside or names_time(header))
    if holds(column) == {"date"}:  # one that stands apart and never changes may be a calibration's
        return beside or len({cell for alike in column.alike() for cell in np.unique(alike.cells)}) > 1
    if not _DAYS.fullmatch(header.name) or column.numbers is None:
        return False
    days = column.numbers[np.isfinite(column.numbers)]
    # The day of the month starts anew, and elapsed days have fractions.
    return len(np.unique(days)) > 1 and not (days % 1).any() and len({*np.sign(np.diff(days))} - {0}) == 1
