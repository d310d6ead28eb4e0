"""Finds the straight part of a cup's mass record."""

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .means import Values, resolution_of, robust_sigma
from .selection import LeftOut, Rows, Selection, unused

FEWEST_WEIGHINGS = 3
_MOST_BLOCKS = 25
_FEWEST_INTERVALS = 5
_WORTH_CUTTING = 1.5  # gain in the variance of the slope
_OUTLIER = 6.0  # standard deviations


def find_straight_part(elapsed: Values, mass: Values, tolerance: float) -> Selection:
    """The longest part whose rates, from one block of weighings to the next, agree within ± `tolerance`."""
    weighed = np.flatnonzero(np.isfinite(mass))
    if len(np.unique(elapsed[weighed])) < FEWEST_WEIGHINGS:
        reason = f"a slope and its scatter need {FEWEST_WEIGHINGS} weighings or more"
        return Selection([], [LeftOut(0, len(mass) - 1, reason, notable=True)])
    times, masses = elapsed[weighed], mass[weighed]
    noise = max(_noise(times, masses), resolution_of(masses) / 2, 1e-12 * np.abs(masses).max())
    span = _even_rate(times, masses, noise, tolerance)
    if span is None:
        reason = f"the rate of change never stays within ±{100 * tolerance:g} %"
        return Selection([], [LeftOut(0, len(mass) - 1, reason, notable=True)])
    rows = np.arange(*span)
    rows = rows[~_spikes(times[rows], masses[rows], noise)]
    rows = weighed[rows[_settling(times[rows], masses[rows], noise) :]]
    return Selection([rows], [_left_out(start, stop, rows, mass) for start, stop in unused([rows], len(mass))])


def _left_out(start: int, stop: int, rows: Rows, mass: Values) -> LeftOut:
    if np.isnan(mass[start:stop]).all():
        return LeftOut(start, stop - 1, "no readings of mass")
    if rows[0] < start < rows[-1]:
        return LeftOut(start, stop - 1, "a glitch in mass")
    reason = "before the straight part" if start < rows[0] else "after the straight part: a step, or a change of rate"
    return LeftOut(start, stop - 1, reason, notable=stop - start > len(mass) * (0.55 if start < rows[0] else 0.1))


def _noise(times: Values, masses: Values) -> float:
    """From each weighing's distance to the line through its neighbours. A handful cannot tell."""
    if len(times) < 12:
        return 0.0
    share = (times[1:-1] - times[:-2]) / np.maximum(times[2:] - times[:-2], 1e-9)
    off = masses[1:-1] - (1 - share) * masses[:-2] - share * masses[2:]
    return robust_sigma(off / np.sqrt(1 + share**2 + (1 - share) ** 2))


def _even_rate(times: Values, masses: Values, noise: float, tolerance: float) -> tuple[int, int] | None:
    """Tries ever fewer blocks, since a slow cup needs long intervals to show its rate above the wander."""
    count = len(np.unique(times))
    for number in dict.fromkeys(min(count, most) for most in (_MOST_BLOCKS, 12, _FEWEST_INTERVALS + 1)):
        moments = np.array_split(np.unique(times), number)
        edges = np.append(np.searchsorted(times, [each[0] for each in moments]), len(times))
        blocks = [slice(*pair) for pair in pairwise(edges)]
        rates, allowances = _block_rates(times, masses, blocks, noise)
        if run := _longest_agreeing(rates, allowances, tolerance):
            first, last = run
            # A block next to a step may hold the step itself, so only its inner half is sure.
            start = edges[0] if first == 0 else (edges[first] + edges[first + 1]) // 2
            stop = edges[-1] if last == len(rates) else (edges[last] + edges[last + 1] + 1) // 2
            return int(start), int(stop)
    return None


def _block_rates(times: Values, masses: Values, blocks: list[slice], noise: float) -> tuple[Values, Values]:
    centres = np.array([np.median(times[block]) for block in blocks])
    rough = float(np.median(np.diff([np.median(masses[block]) for block in blocks]) / np.diff(centres)))
    levels = [np.median(masses[block] - rough * times[block]) for block in blocks]
    level_error = noise * np.sqrt(np.pi / 2 * len(blocks) / len(times))
    return rough + np.diff(levels) / np.diff(centres), 4 * np.sqrt(2) * level_error / np.diff(centres)


def _longest_agreeing(rates: Values, allowances: Values, tolerance: float) -> tuple[int, int] | None:
    count = len(rates)
    fewest = max(min(_FEWEST_INTERVALS, max(2, count - 1)), count // 3)
    flat = None
    for length in range(count, fewest - 1, -1):
        for first in range(count - length, -1, -1):
            part, allowed = rates[first : first + length], allowances[first : first + length]
            if (np.abs(part - part.mean()) <= tolerance * abs(part.mean()) + allowed).all():
                # A cup that has run dry is straight as well, but it is the earlier slope that counts.
                if abs(part.mean()) > allowed.mean() or length == count:
                    return first, first + length
                flat = flat or (first, first + length)
    return flat


def _spikes(times: Values, masses: Values, noise: float) -> NDArray[np.bool_]:
    if len(times) < 12:
        return np.zeros(len(times), dtype=bool)
    half = len(times) // 2
    slope = np.median(
        (masses[half : 2 * half] - masses[:half]) / np.maximum(times[half : 2 * half] - times[:half], 1e-9)
    )
    level = pd.Series(masses - slope * times)
    off = (level - level.rolling(11, center=True, min_periods=1).median()).to_numpy()
    return np.abs(off) > _OUTLIER * max(noise, robust_sigma(off))


def _settling(times: Values, masses: Values, noise: float) -> int:
    """How many weighings to cut, half at most, for the smallest standard error of the slope."""
    if len(times) < 12:
        return 0

    def slope_variance(cut: int) -> float:
        t, m = times[cut:] - times[cut:].mean(), masses[cut:] - masses[cut:].mean()
        residuals = m - t * (t @ m) / (t @ t)
        return float(max(residuals @ residuals / (len(t) - 2), noise**2 / 4) / (t @ t))

    cut = min(np.unique(np.linspace(0, len(times) // 2, 100).astype(int)).tolist(), key=slope_variance)
    return cut if slope_variance(0) > _WORTH_CUTTING * slope_variance(cut) else 0
