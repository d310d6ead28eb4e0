"""Which columns hold a table's time."""

import numpy as np

from ..errors import LogError
from .numbers import read_numbers
from .stamps import holds
from .table import Note, Table
from .time_names import names_time
from .times import remark

_COLUMNS_SEARCHED = 50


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
    if not names_time(table.headers[place]):
        return False
    try:
        values = read_numbers(table, place).values
    except LogError:
        return True  # reading it as the time says what is wrong
    steps = np.diff(values[np.isfinite(values)])
    one_way = max((steps >= 0).mean(), (steps <= 0).mean()) > 0.9 and steps.any() if steps.size else len(values) == 1
    return bool(one_way)


def with_partner(table: Table, places: list[int]) -> tuple[list[int], list[Note]]:
    """A date and a clock in neighbouring columns belong together, though only one was named. The date comes first."""
    held = holds(table.columns[places[0]])
    if len(places) == 2:
        return places if "date" in held else places[::-1], []
    for other in (places[0] - 1, places[0] + 1):
        if (
            len(held) == 1
            and 0 <= other < len(table.headers)
            and holds(table.columns[other]) == {"date", "clock"} - held
        ):
            pair = [places[0], other] if "date" in held else [other, places[0]]
            date, clock = (table.headers[place].text for place in pair)
            return pair, [remark(f'The time is taken from "{date}" and "{clock}" together.')]
    return places, []
