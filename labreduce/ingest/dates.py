"""The date part of time stamps. The order of day and month is settled from the whole column."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import LogError

DAY = 86400.0
_ENGLISH = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTHS = {name: place + 1 for place, name in enumerate(_ENGLISH)}
_MONTHS |= {"mär": 3, "mrz": 3, "mai": 5, "okt": 10, "dez": 12}
_ORDERS = {
    "day first": ("day", "month", "year"),
    "month first": ("month", "day", "year"),
    "year first": ("year", "month", "day"),
}
Seconds = NDArray[np.float64]
Lines = NDArray[np.int64]


def dated_seconds(parts: pd.DataFrame, clock: Seconds, lines: Lines) -> Seconds:
    """Seconds since 1970 on the logger's clock, from the groups of `cells.DATE` and the time of day."""
    codes, dates = pd.MultiIndex.from_frame(parts[["first", "second", "third"]]).factorize()
    mark = str(parts["mark"].iloc[0])
    readings = {order: _midnights(list(dates), order)[codes] + clock for order in _orders(dates[0], mark)}
    valid = {order: seconds for order, seconds in readings.items() if np.isfinite(seconds).all()}
    if not valid:
        row = max(int(np.argmin(np.isfinite(seconds))) for seconds in readings.values())
        raise LogError(
            f'"{mark.join(dates[codes[row]])}" in line {lines[row]} is no date, or is not written like the others. '
            "Correct it in a copy of the log, or give the run a time_format."
        )
    candidates = list(valid.values())
    for plausible in (_runs_one_way, _has_even_steps):
        candidates = [seconds for seconds in candidates if plausible(seconds)] or candidates
    if all(np.array_equal(np.diff(seconds), np.diff(candidates[0])) for seconds in candidates):
        return candidates[0]
    raise LogError(
        f'the date "{mark.join(dates[0])}" in line {lines[0]} can be read {" or ".join(valid)}, and that changes '
        f'the elapsed time. Give the run a time_format, like time_format = "{_day_first_format(parts.iloc[0])}".'
    )


def _day_first_format(stamp: pd.Series) -> str:
    has = stamp.notna()
    date = stamp["mark"].join(["%d", "%m", "%Y" if len(stamp["third"]) == 4 else "%y"])
    clock = (" %I:%M" if has["half"] else " %H:%M") + ":%S" * int(has["sec"]) + " %p" * int(has["half"])
    return date + clock * int(has["hour"])


def _orders(date: tuple[str, ...], mark: str) -> list[str]:
    first, second, third = date
    if first.isdigit() and len(first) == 4:
        return ["year first"]
    if not first.isdigit():
        return ["month first"]
    if mark == "." or not second.isdigit():
        return ["day first"]
    return ["day first", "month first", *(["year first"] if mark == "-" and len(third) <= 2 else [])]


def _midnights(dates: list[tuple[str, ...]], order: str) -> Seconds:
    numbers = [[int(part) if part.isdigit() else _MONTHS.get(part[:3].lower(), 0) for part in d] for d in dates]
    fields = pd.DataFrame(numbers, columns=_ORDERS[order])
    year = fields["year"]
    fields["year"] = year.where(year > 99, year + np.where(year < 70, 2000, 1900))
    # pandas packs the fields into one number, so a month of 13 or more has to be caught first.
    fields.loc[(fields["month"] > 12) | (fields["day"] > 31), "month"] = 0
    return since_1970(pd.to_datetime(fields, errors="coerce"))


def since_1970(stamps: pd.Series) -> Seconds:
    return ((stamps - pd.Timestamp(1970, 1, 1)) / pd.Timedelta(seconds=1)).to_numpy(dtype=float)


def _runs_one_way(seconds: Seconds) -> bool:
    steps = np.diff(seconds)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _has_even_steps(seconds: Seconds) -> bool:
    """True of a logger that runs past midnight, and not of the reading that makes the night a month."""
    steps = np.abs(np.diff(seconds))
    return bool(steps.size and np.median(steps) < 0.8 * DAY and steps.max() < 7 * DAY)
