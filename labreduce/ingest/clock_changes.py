"""Finds where a log's clock was put forward or back for daylight saving."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import LogError
from .dates import DAY, Seconds, as_moment
from .table import Lines, Note
from .times import remark

HOUR = 3600.0
# A change falls on the first Sunday from these days on: in North America, Europe, Australia and New Zealand.
_SUNDAYS = {HOUR: ((3, 8), (3, 25), (10, 1), (9, 24)), -HOUR: ((11, 1), (10, 25), (4, 1))}
_NEIGHBOURS = 6  # steps on either side


@dataclass(frozen=True)
class Change:
    row: int  # the first on the changed clock
    jump: float  # s by which the clock was put forward


def clock_changes(
    seconds: Seconds, lines: Lines, dated: bool, fresh: NDArray[np.bool_], setting: bool | str | None
) -> tuple[list[Change], list[Note]]:
    """`fresh` is false of rows that repeat earlier ones. `setting` is the protocol's daylight_saving."""
    if setting is False or len(seconds) < 2:
        return [], []
    if isinstance(setting, str):
        changes, doubts = _in_zone(seconds, lines, dated, setting), list[Note]()
    else:
        changes, doubts = _by_steps(seconds, lines, dated, fresh, trusted=bool(setting))
    notes = []
    for change in changes:
        message = (
            f"The clock is put {'forward' if change.jump > 0 else 'back'} by {abs(change.jump) / 60:g} min in line "
            f"{lines[change.row]}. That is taken as daylight saving, and elapsed time runs on through it."
        )
        notes.append(
            Note("info", "clock-change", message)
            if setting
            else Note("warning", "clock-change", f"{message} Confirm or deny it with daylight_saving = true or false.")
        )
    return changes, [*notes, *doubts[:3]]


def _by_steps(
    seconds: Seconds, lines: Lines, dated: bool, fresh: NDArray[np.bool_], trusted: bool
) -> tuple[list[Change], list[Note]]:
    steps = np.diff(seconds)
    nights = _changeover_steps(seconds) if dated else {}
    changes, doubts = [], []
    jumps = np.flatnonzero(((steps < -60) & (steps >= -HOUR)) | ((steps >= HOUR) & (steps <= 1.3 * HOUR)))
    for place in sorted({*jumps[:1000].tolist(), *nights}):
        step, row = float(steps[place]), place + 1
        around = np.concatenate([steps[max(0, place - _NEIGHBOURS) : place], steps[row : row + _NEIGHBOURS]])
        usual = float(np.median(around)) if around.size else np.inf
        jump = HOUR if step > usual else -HOUR
        leeway = min(max(0.02 * usual, 2.0, np.ptp(around)), 120.0) if around.size else 0.0
        even = abs(step - jump - usual) <= leeway and np.median(np.abs(around - usual)) <= leeway
        expected = jump in nights.get(place, ())
        # One mistyped hour jumps too, and jumps back.
        even = even and (expected or (np.abs(steps[row : row + 3] - usual) < HOUR / 2).sum() == 3)
        if step < 0:  # rows that were only written twice are no change of the clock
            again = slice(row, row + int(np.argmax(np.append(seconds[row:] > seconds[place], True))))
            if step >= -HOUR and fresh[again].any() and (even or expected):
                changes.append(Change(row, -HOUR))
        elif even and (expected or (trusted and usual < HOUR / 3)):
            changes.append(Change(row, jump))
        elif even and usual < HOUR / 3:
            message = (
                f"Exactly one hour is missing before line {lines[row]}, and is taken as a pause. If the clock was put "
                "forward there, set daylight_saving = true; if it was not, false."
            )
            doubts.append(Note("warning", "clock-change", message))
        elif place in nights and step > HOUR and abs(step - usual) > 1:
            doubts.append(
                remark(
                    f"Clocks change for daylight saving in some countries between lines {lines[place]} and "
                    f'{lines[row]}. If this one did, name its zone, like daylight_saving = "Europe/Berlin".'
                )
            )
    return changes, doubts


def _changeovers(low: float, high: float) -> Iterator[tuple[float, float]]:
    """The midnight that opens each Sunday between two times on which clocks change somewhere, and the change."""
    for year in range(as_moment(low).year, min(as_moment(high).year, as_moment(low).year + 50) + 1):
        for jump, days in _SUNDAYS.items():
            for earliest in (date(year, month, day) for month, day in days):
                midnight = (earliest + timedelta(days=6 - earliest.weekday()) - date(1970, 1, 1)).days * DAY
                if low <= midnight + 4 * HOUR and high >= midnight:
                    yield midnight, jump


def is_changeover(moment: float, jump: float) -> bool:
    return any(each == jump for _, each in _changeovers(moment, moment))


def _changeover_steps(seconds: Seconds) -> dict[int, set[float]]:
    """The steps in the small hours of such a Sunday that could hide a change, with the changes."""
    found: dict[int, set[float]] = {}
    for midnight, jump in _changeovers(seconds.min(), seconds.max()):
        touching = np.flatnonzero((seconds[:-1] <= midnight + 4 * HOUR) & (seconds[1:] >= midnight + HOUR))
        steps = seconds[touching + 1] - seconds[touching]
        sparse = len(seconds) < 3 or np.median(np.diff(seconds[:1000])) >= 0.9 * HOUR
        for place in touching[sparse | (steps < 0) | (steps >= HOUR)].tolist():
            found.setdefault(place, set()).add(jump)
    return found


def _in_zone(seconds: Seconds, lines: Lines, dated: bool, zone: str) -> list[Change]:
    if not dated:
        raise LogError(f'its times have no date, so daylight_saving = "{zone}" cannot be applied. Write true or false.')
    # The hour that comes twice is on summer time until the clock steps back.
    stepped_back = np.maximum.accumulate(np.where(np.diff(seconds, prepend=-np.inf) < 0, seconds, -np.inf))
    local = pd.to_datetime(np.floor(seconds), unit="s")
    universal = local.tz_localize(zone, ambiguous=seconds - stepped_back > HOUR, nonexistent="NaT").tz_convert(None)
    if universal.hasnans:
        raise LogError(
            f"the time in line {lines[np.argmax(universal.isna())]} does not exist in {zone}, so this clock did not "
            "change that night. Set daylight_saving = false."
        )
    jumps = np.diff((local - universal).total_seconds())
    return [Change(place + 1, float(jumps[place])) for place in np.flatnonzero(jumps).tolist()]
