"""Brings a second logger's readings onto the times of a run's own log."""

import numpy as np

from ..errors import LogError
from .dates import DAY
from .numbers import Values
from .timebase import Timebase


def aligned_to(values: Values, other: Timebase, main: Timebase) -> Values:
    """A second logger's readings at the main log's times; missing outside them and across long gaps."""
    if (other.start is None) != (main.start is None) or not other.elapsed.any():
        raise LogError("its times cannot be matched to the run's log. Both need clock times, or both elapsed times.")
    shift = (other.start or other.first_time) - (main.start or main.first_time)
    if other.dated != main.dated:
        shift = (shift + DAY / 2) % DAY - DAY / 2
    known = np.isfinite(values)
    times = other.elapsed[known] + shift
    aligned = np.interp(main.elapsed, times, values[known], left=np.nan, right=np.nan)
    if len(times) > 1:
        gaps = np.diff(times)
        around = np.clip(np.searchsorted(times, main.elapsed) - 1, 0, len(gaps) - 1)
        aligned[gaps[around] > max(5 * np.median(gaps), np.mean(gaps))] = np.nan
    if np.isnan(aligned).all():
        raise LogError("its times do not overlap those of the run's log. Check the two loggers' clocks.")
    return aligned
