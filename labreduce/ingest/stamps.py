"""Time stamps to seconds."""

import re

import numpy as np
import pandas as pd

from ..errors import LogError
from .cells import STAMP, is_stamp
from .dates import DAY, Lines, Seconds, dated_seconds, since_1970


def formatted_stamps(texts: pd.Series, lines: Lines, time_format: str, remarks: list[str]) -> tuple[Seconds, bool]:
    """Seconds of each row by the protocol's format, and whether they hold a date."""
    try:
        stamps = pd.to_datetime(texts, format=time_format, errors="coerce", utc=True).dt.tz_localize(None)
    except (ValueError, re.error) as error:
        raise LogError(
            f'time_format "{time_format}" cannot be used ({error}). Write it like "%d.%m.%Y %H:%M".'
        ) from None
    for row in np.flatnonzero(stamps.isna()):
        if is_stamp(texts[row]):
            raise LogError(
                f'"{texts[row]}" in line {lines[row]} does not fit time_format "{time_format}". '
                "Change the format, or remove it."
            )
    dated = "%d" in time_format or "%j" in time_format
    if dated:
        return since_1970(stamps), True
    clock = since_1970(stamps) % DAY
    hourly = "%H" not in time_format and "%I" not in time_format
    return _past_the_hour(clock) if hourly else _past_midnight(clock, remarks), False


def recognised_stamps(texts: pd.Series, lines: Lines, in_minutes: bool, remarks: list[str]) -> tuple[Seconds, bool]:
    """Seconds of each row, NaN where it has no stamp, and whether they hold a date."""
    parts = texts.str[:61].str.extract(STAMP)
    rows = (parts["first"].notna() | parts["hour"].notna()).to_numpy()
    seconds = np.full(len(parts), np.nan)
    parts, lines = parts[rows].copy(), lines[rows]
    dated = bool(parts["first"].notna().any())
    clock = _time_of_day(parts, lines, dated, in_minutes)
    if dated:
        groups = ["first", "mark", "second", "third"]
        parts[groups] = parts[groups].ffill()  # a typed sheet gives the date once a day
        if pd.isna(parts["first"].iloc[0]):
            raise LogError(f"line {lines[0]} has no date, and later lines do. Add it in a copy of the log.")
        seconds[rows] = dated_seconds(parts, clock, lines)
    else:
        seconds[rows] = _past_midnight(clock, remarks)
        if parts["sec"].isna().all() and parts["fraction"].isna().all() and not in_minutes:
            remarks.append('Times such as 10:30 are read as hours and minutes; time_format = "%M:%S" changes that.')
    return seconds, dated


def _time_of_day(parts: pd.DataFrame, lines: Lines, dated: bool, in_minutes: bool) -> Seconds:
    hour, minute, second = (parts[group].astype(float).fillna(0).to_numpy() for group in ("hour", "minute", "sec"))
    fraction = ("0." + parts["fraction"].fillna("0").astype(str)).astype(float).to_numpy()
    if not dated and parts["sec"].isna().all() and (in_minutes or parts["fraction"].notna().any()):
        return _past_the_hour(hour * 60 + minute + fraction)
    half = parts["half"].fillna("").astype(str).str.upper().to_numpy()
    wrong = (minute > 59) | (second > 60) | ((hour > 24) & dated) | ((hour > 12) & (half == "A"))
    if wrong.any():
        raise LogError(f"the time in line {lines[np.argmax(wrong)]} does not exist. Correct it in a copy of the log.")
    hour = np.where(half != "", hour % 12 + 12 * (half == "P"), hour)
    offsets = {zone: _zone_offset(zone) for zone in parts["zone"].dropna().unique()}
    offset = parts["zone"].map(offsets).astype(float).fillna(0).to_numpy()
    return hour * 3600 + minute * 60 + second + fraction - (offset - offset[:1])


def _zone_offset(zone: str) -> float:
    return 0.0 if zone.isalpha() else float(zone[0] + "1") * (int(zone[1:3]) * 3600 + int(zone[-2:]) * 60)


def _past_the_hour(seconds: Seconds) -> Seconds:
    """A spreadsheet saves stamps with fractions as mm:ss.0, which starts again every hour."""
    timed, unwrapped = np.isfinite(seconds), seconds.copy()
    if (seconds[timed] < 3600).all():
        unwrapped[timed] = np.unwrap(seconds[timed], period=3600)
    return unwrapped


def _past_midnight(clock: Seconds, remarks: list[str]) -> Seconds:
    timed = np.isfinite(clock)
    steps = np.diff(clock[timed])
    direction = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    midnights = direction * steps < -DAY / 2
    if midnights.any():
        remarks.append("The clock has no date and passes midnight; each pass is counted as the next day.")
        clock = clock.copy()
        clock[timed] += direction * DAY * np.concatenate([[0], np.cumsum(midnights)])
    return clock
