"""A log's signals with noise and spikes smoothed away, on a grid coarse enough to search quickly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .means import Values, white_noise
from .selection import Rows, stretches
from .signals import Signal

_CELLS_A_DURATION = 12
_MOST_CELLS = 1_000_000  # the search's tables take some 400 bytes a cell
_NOISE_ALLOWED = 4.0  # standard deviations of the smoothed signal


@dataclass(frozen=True)
class Trace:
    """One row a cell of the grid, one column a signal."""

    names: list[str]
    edges: Rows  # cell i holds the log's rows edges[i] to edges[i + 1]
    times: Values
    raw: Values
    levels: Values  # NaN where readings are missing for long
    tolerances: Values  # widened where smoothing leaves more noise than the tolerance
    row_noise: Values  # of each signal in the whole log

    def duration(self, start: int, stop: int) -> float:
        return float(self.times[stop - 1] - self.times[start])

    def level(self, start: int, stop: int) -> Values:
        return np.median(self.levels[start : max(stop, start + 1)], axis=0)

    def tolerance(self, start: int, stop: int) -> Values:
        return np.median(self.tolerances[start:stop], axis=0)

    @cached_property
    def reaches(self) -> Rows:
        """For each signal and cell, where the longest stretch from it stops that fits a band of ± tolerance."""
        return np.array([_reach(*pair) for pair in zip(self.levels.T, self.tolerances.T, strict=True)])


def trace_of(elapsed: Values, signals: list[Signal], duration: float) -> Trace:
    steps = np.diff(elapsed)
    step = float(np.median(steps) or steps.mean())  # stamps may be coarser than the sampling
    size = max(1, int(min(duration / _CELLS_A_DURATION / step, len(elapsed) / 20)))
    size = max(size, -(-len(elapsed) // _MOST_CELLS))

    def by_cell(columns: list[Values]) -> pd.DataFrame:
        return pd.DataFrame(np.transpose([_medians(column, size) for column in columns]))

    times = by_cell([elapsed])[0].to_numpy()
    raw = by_cell([signal.values for signal in signals])
    raw = raw.apply(lambda column: _bridged(times, column.to_numpy(), duration))
    width = max(3, int(min(duration / (step * size), len(times) / 3)) | 1)

    def smoothed(frame: pd.DataFrame) -> Values:
        return frame.rolling(width, center=True, min_periods=1).median().to_numpy()

    levels = np.where(raw.isna(), np.nan, smoothed(raw))
    noise = np.array([_smoothed_noise(column, width) for column in raw.to_numpy().T])
    tolerances = np.fmax(smoothed(by_cell([signal.tolerance for signal in signals])), _NOISE_ALLOWED * noise)
    edges = np.append(np.arange(0, len(elapsed), size), len(elapsed))
    row_noise = np.array([white_noise(signal.values) for signal in signals])
    return Trace([signal.name for signal in signals], edges, times, raw.to_numpy(), levels, tolerances, row_noise)


def _medians(values: Values, size: int) -> Values:
    """Of the readings in each cell of `size` rows."""
    cells = np.concatenate([values, np.full(-len(values) % size, np.nan)]).reshape(-1, size)
    cells.sort(axis=1)  # missing readings go last
    known, places = size - np.isnan(cells).sum(axis=1), np.arange(len(cells))
    return (cells[places, (known - 1) // 2] + cells[places, known // 2]) / 2


def _smoothed_noise(values: Values, width: int) -> float:
    """What a running median leaves.

    Noise with a memory shows only between readings further apart. So does a controller that hunts,
    which is no noise: hence the cap.
    """
    stride, adjacent = max(1, width // 4), white_noise(values)
    apart = min(white_noise(values[::stride]), 2 * adjacent) * np.sqrt(stride)
    return max(adjacent, apart) * np.sqrt(np.pi / 2 / width)


def _bridged(times: Values, values: Values, duration: float) -> Values:
    """Fills short gaps, and those of a channel that is logged less often than the others."""
    known = np.isfinite(values)
    if known.all() or known.sum() < 2:
        return values
    longest = max(duration, 3 * float(np.median(np.diff(times[known]))))
    filled = np.interp(times, times[known], values[known])
    for start, stop in stretches(~known):
        if times[stop - 1] - times[start] > longest:
            filled[start:stop] = np.nan
    return filled


def _reach(levels: Values, tolerances: Values) -> NDArray[np.intp]:
    """Grows all stretches at once, by tables of the highs and lows over 1, 2, 4, ... cells."""
    count = len(levels)
    tables = [(np.append(levels, np.nan),) * 2]  # the NaN stops every stretch at the end
    while (span := 2 ** (len(tables) - 1)) < count:
        ahead = np.minimum(np.arange(count + 1) + span, count)
        high, low = tables[-1]
        tables.append((np.maximum(high, high[ahead]), np.minimum(low, low[ahead])))
    stop, highest, lowest = np.arange(count), levels, levels
    for power, (high, low) in reversed(list(enumerate(tables))):
        higher, lower = np.maximum(highest, high[stop]), np.minimum(lowest, low[stop])
        fits = higher - lower <= 2 * tolerances
        stop, highest, lowest = (
            stop + fits * 2**power,
            np.where(fits, higher, highest),
            np.where(fits, lower, lowest),
        )
    return stop
