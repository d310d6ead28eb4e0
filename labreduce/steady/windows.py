"""From plateaus to the rows that are averaged: less the last of the settling, and less glitches."""

from bisect import bisect_left
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .means import Values, robust_sigma, white_noise
from .plateaus import FEWEST_CELLS, Plateau, find_plateaus
from .selection import LeftOut, Rows, Selection, stretch_edges, unused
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
    noises = trace.row_noise / tolerances

    def departures(place: int) -> Values:
        return (signals[place].values[rows] - level[place]) / tolerances[place]

    sound = np.ones(len(rows), dtype=bool)
    for place, log_noise in enumerate(noises):
        own = departures(place)
        spread, noise = _spread(own), min(white_noise(own), 3 * log_noise)  # noise may grow with the reading
        if spread > max(_WIDEST_SWING, 3 * noise):
            return None
        sound &= ~_glitches(own, max(1.0, _OUTLIER * noise, 3 * spread))
    held = sound.mean() * (elapsed[rows[-1]] - elapsed[rows[0]])
    if sound.sum() < FEWEST_CELLS or sound.mean() < _LEAST_SOUND or held < 0.9 * duration:
        return None
    rows = rows[sound]
    latest = int(np.searchsorted(elapsed[rows], elapsed[rows[-1]] - duration))
    return rows[min(latest, max(_settling(departures(place)) for place in range(len(signals)))) :]


def _spread(departures: Values) -> float:
    known = departures[np.isfinite(departures)]
    return robust_sigma(known - np.median(known)) if known.size else 0.0


def _glitches(departures: Values, limit: float) -> NDArray[np.bool_]:
    """Readings beyond the tolerance and the usual scatter, with the flanks that lead up to them.

    The crests of a cycling controller are usual: cutting them off would shift the mean.
    """
    sizes = np.abs(np.nan_to_num(departures))
    marked = sizes > limit
    if marked.any():
        starts, stops = stretch_edges(sizes > max(0.3, 2 * robust_sigma(sizes)))
        before = np.searchsorted(np.flatnonzero(marked), [starts, stops])
        # A long flank is drift or settling within the tolerance, which the mean may keep.
        flanks = (before[1] > before[0]) & (stops - starts < len(sizes) / 4)
        for start, stop in zip(starts[flanks], stops[flanks], strict=True):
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
    entries, firsts = [], [rows[0] for rows in windows]
    bands = cache(lambda place: [_band(signal, windows[place]) for signal in signals])
    for start, stop in unused(windows, int(trace.edges[-1])):
        place = bisect_left(firsts, start) - 1
        if place >= 0 and start < windows[place][-1]:
            entries.append(LeftOut(start, stop - 1, f"a glitch in {_furthest(signals, start, stop, bands(place))}"))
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


def _band(signal: Signal, window: Rows) -> tuple[float, float] | None:
    """Its level and tolerance, where it has readings."""
    known = signal.values[window][np.isfinite(signal.values[window])]
    return (float(np.median(known)), max(np.nanmax(signal.tolerance[window]), 1e-300)) if known.size else None


def _furthest(signals: list[Signal], start: int, stop: int, bands: list[tuple[float, float] | None]) -> str:
    def departure(place: int) -> float:
        during, band = signals[place].values[start:stop], bands[place]
        if band is None or np.isnan(during).all():
            return np.inf if stop - start > FEWEST_CELLS else 0.0
        return float(np.nanmax(np.abs(during - band[0])) / band[1])

    return signals[max(range(len(signals)), key=departure)].name


def _unsteady(trace: Trace, start: int, stop: int) -> str:
    first, last = np.searchsorted(trace.edges, [start, stop - 1], side="right") - 1
    missing = np.isnan(trace.levels[first : last + 1]).mean(axis=0)
    if missing.max() > 0.5:
        return f"no readings of {trace.names[int(missing.argmax())]}"
    # The signal that leaves its band soonest. Its range would blame any that merely changes set point.
    cells = np.arange(first, last + 1)
    stays = np.median(trace.reaches[:, cells] - cells, axis=1)
    return f"not steady in {trace.names[int(stays.argmin())]}"
