"""From plateaus to the rows that are averaged: less the last of the settling, and less glitches."""

import numpy as np
from numpy.typing import NDArray

from .means import Values, robust_sigma, white_noise
from .plateaus import FEWEST_CELLS, Plateau, find_plateaus
from .selection import LeftOut, Rows, Selection, stretches, unused
from .signals import Signal
from .trace import Trace, trace_of

_OUTLIER = 5.0  # standard deviations
_LEAST_SOUND = 0.5  # of a plateau's rows
_WIDEST_SWING = 1.5  # tolerances
_WORTH_CUTTING = 3.0  # gain in the variance of the mean
_NEGLIGIBLE = 0.002  # of a tolerance


def find_windows(elapsed: Values, signals: list[Signal], duration: float) -> Selection:
    if len(elapsed) < FEWEST_CELLS or elapsed[-1] < duration:
        reason = f"the log is shorter than the {duration:g} s and {FEWEST_CELLS} rows that a point needs"
        return Selection([], [LeftOut(0, len(elapsed) - 1, reason, notable=True)])
    trace = trace_of(elapsed, signals, duration)
    plateaus, windows = [], []
    for plateau in find_plateaus(trace, duration):
        if (rows := _window(trace, plateau, signals, elapsed, duration)) is not None:
            plateaus.append(plateau)
            windows.append(rows)
    return Selection(windows, _left_out(trace, plateaus, windows, signals))


def _window(trace: Trace, plateau: Plateau, signals: list[Signal], elapsed: Values, duration: float) -> Rows | None:
    """None where the plateau is one only on average, and the readings swing through the tolerance."""
    rows = np.concatenate([np.arange(trace.edges[start], trace.edges[stop]) for start, stop in plateau.parts])
    # In tolerances from the level, so that all signals compare.
    tolerances = np.maximum(np.median(trace.tolerances[plateau.cells], axis=0), 1e-300)
    level = np.median(trace.levels[plateau.cells[len(plateau.cells) // 2 :]], axis=0)
    departures = (np.transpose([signal.values[rows] for signal in signals]) - level) / tolerances
    noises = trace.row_noise / tolerances
    if any(_swings(*pair) for pair in zip(departures.T, noises, strict=True)):
        return None
    sound = ~np.any([_glitches(*pair) for pair in zip(departures.T, noises, strict=True)], axis=0)
    held = sound.mean() * (elapsed[rows[-1]] - elapsed[rows[0]])
    if sound.sum() < FEWEST_CELLS or sound.mean() < _LEAST_SOUND or held < 0.9 * duration:
        return None
    rows, departures = rows[sound], departures[sound]
    latest = int(np.searchsorted(elapsed[rows], elapsed[rows[-1]] - duration))
    return rows[min(latest, max(_settling(column) for column in departures.T)) :]


def _spread(departures: Values) -> float:
    known = departures[np.isfinite(departures)]
    return robust_sigma(known - np.median(known)) if known.size else 0.0


def _noise(departures: Values, log_noise: float) -> float:
    return min(white_noise(departures), 3 * log_noise)  # it may grow with the reading, but not at will


def _swings(departures: Values, log_noise: float) -> bool:
    return _spread(departures) > max(_WIDEST_SWING, 3 * _noise(departures, log_noise))


def _glitches(departures: Values, log_noise: float) -> NDArray[np.bool_]:
    """Readings beyond the tolerance and the usual scatter, with the flanks that lead up to them.

    The crests of a cycling controller are usual: cutting them off would shift the mean.
    """
    sizes = np.abs(np.nan_to_num(departures))
    marked = sizes > max(1.0, _OUTLIER * _noise(departures, log_noise), 3 * _spread(departures))
    for start, stop in stretches(sizes > max(0.3, 2 * robust_sigma(sizes))):
        # A long flank is drift or settling within the tolerance, which the mean may keep.
        if marked[start:stop].any() and stop - start < len(sizes) / 4:
            marked[start:stop] = True
    return marked


def _settling(departures: Values) -> int:
    """How many rows to cut, half at most, for the smallest standard error of the rest (White's MSER).

    A small gain is no reason to cut: keeping only the calmest part of a wandering signal would
    understate its scatter.
    """
    known = np.flatnonzero(np.isfinite(departures))
    values = departures[known]
    if len(values) < 2 * FEWEST_CELLS:
        return 0
    counts = np.arange(len(values), 0, -1)
    means, squares = (np.cumsum(power[::-1])[::-1] / counts for power in (values, values**2))
    errors = (squares - means**2 + _NEGLIGIBLE**2) / counts
    cut = int(np.argmin(errors[: len(values) // 2 + 1]))
    return int(known[cut]) if errors[0] > _WORTH_CUTTING * errors[cut] else 0


def _left_out(trace: Trace, plateaus: list[Plateau], windows: list[Rows], signals: list[Signal]) -> list[LeftOut]:
    held = [(int(trace.edges[plateau.start]), int(trace.edges[plateau.stop])) for plateau in plateaus]
    usual = float(np.median([stop - start for start, stop in held])) if held else 0.0
    entries = []
    for start, stop in unused(windows, int(trace.edges[-1])):
        inside = next((rows for rows in windows if rows[0] < start < rows[-1]), None)
        if inside is not None:
            entries.append(LeftOut(start, stop - 1, f"a glitch in {_furthest(signals, start, stop, inside)}"))
            continue
        following = next((first for first, last in held if first < stop < last), stop)
        settled = max(start, following)
        notable = settled - start > usual / 2
        if notable or settled == stop:
            entries.append(LeftOut(start, settled - 1, _unsteady(trace, start, settled), notable))
            start = settled
        if stop > start:
            entries.append(LeftOut(start, stop - 1, "still settling"))
    return entries


def _furthest(signals: list[Signal], start: int, stop: int, window: Rows) -> str:
    def departure(signal: Signal) -> float:
        usual, during = (values[np.isfinite(values)] for values in (signal.values[window], signal.values[start:stop]))
        if not usual.size or not during.size:
            return np.inf if stop - start > FEWEST_CELLS else 0.0
        return float(np.abs(during - np.median(usual)).max() / max(np.nanmax(signal.tolerance[window]), 1e-300))

    return max(signals, key=departure).name


def _unsteady(trace: Trace, start: int, stop: int) -> str:
    first, last = np.searchsorted(trace.edges, [start, stop - 1], side="right") - 1
    missing = np.isnan(trace.levels[first : last + 1]).mean(axis=0)
    if missing.max() > 0.5:
        return f"no readings of {trace.names[int(missing.argmax())]}"
    # The signal that leaves its band soonest. Its range would blame any that merely changes set point.
    cells = np.arange(first, last + 1)
    stays = np.median(trace.reaches[:, cells] - cells, axis=1)
    return f"not steady in {trace.names[int(stays.argmin())]}"
