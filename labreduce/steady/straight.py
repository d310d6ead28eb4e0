"""Finds the straight part of a cup's mass record."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .means import Values, resolution_of, robust_sigma
from .rates import Part, Rates, block_rates
from .selection import LeftOut, Rows, Selection, distinct_times, unused

FEWEST_WEIGHINGS = 3
_MANY_WEIGHINGS = 12  # enough to tell the balance's noise
_FEWEST_KEPT = 5
_BLOCKS = (25, 12, 6)  # a slow cup needs long intervals to show its rate above the wander
_SPENT = 0.75  # a later rate below this share of an earlier one means dry water or wet desiccant
_WORTH_CUTTING = 1.5  # gain in the variance of the slope
_FEWEST_TO_ZIGZAG = 7  # in fewer, one fault looks like scatter, so scatter is the last thing tried
_SLOW = 10.0  # change from one weighing to the next, in their standard deviations
_OUTLIER = 6.0  # standard deviations
GRAMS_AN_HOUR = 3.6e6


def find_straight_part(elapsed: Values, mass: Values, tolerance: float, wander: float = 0.2) -> Selection:
    """Rates agree within `tolerance` or, if they show no trend, within `wander`."""
    weighed = np.flatnonzero(np.isfinite(mass))
    if distinct_times(elapsed[weighed]) < FEWEST_WEIGHINGS:
        return _nothing(mass, f"a slope and its scatter need {FEWEST_WEIGHINGS} weighings or more")
    noise = _noise(elapsed[weighed], mass[weighed])
    weighed = weighed[~_slips(elapsed[weighed], mass[weighed], noise, tolerance)]
    times, masses = elapsed[weighed], mass[weighed]
    zigzag = max(noise, _scatter_of_a_slow_cup(times, masses))
    first = zigzag if len(times) >= _FEWEST_TO_ZIGZAG else noise
    for blocks, noise in [*((each, first) for each in _BLOCKS), (_BLOCKS[0], zigzag)]:
        rates = block_rates(times, masses, blocks, noise)
        if part := _choose(rates, tolerance, wander):
            break
    else:
        return _nothing(mass, f"its rate stays within ±{100 * tolerance:g} % for less than a third of it")
    rows = rates.weighings(part)
    rows = rows[~_spikes(times[rows], masses[rows], noise)]
    rows = weighed[rows[_settling(times[rows], masses[rows], noise) :]]
    return Selection([rows], [_left_out(*span, rows, mass, rates, part) for span in unused([rows], len(mass))])


def _nothing(mass: Values, reason: str) -> Selection:
    return Selection([], [LeftOut(0, len(mass) - 1, reason, notable=True)])


def _choose(rates: Rates, tolerance: float, wander: float) -> Part | None:
    """The longest part before the cup is spent. With the parts like it, it has to span a third of that time."""
    parts, count = rates.parts(tolerance, wander), len(rates.values)
    for place, part in enumerate(parts[:-1]):
        if all(abs(later.rate) < _SPENT * abs(part.rate) for later in parts[place + 1 :]):
            parts, count = parts[: place + 1], parts[place + 1].first
            break
    if not parts:
        return None
    longest = max(reversed(parts), key=len)
    alike = sum(len(part) for part in parts if abs(part.rate - longest.rate) <= tolerance * abs(longest.rate))
    return longest if alike >= count // 3 else None


def _left_out(start: int, stop: int, rows: Rows, mass: Values, rates: Rates, part: Part) -> LeftOut:
    if np.isnan(mass[start:stop]).all():
        return LeftOut(start, stop - 1, "no readings of mass")
    if rows[0] < start < rows[-1]:
        return LeftOut(start, stop - 1, "a weighing off the line", notable=len(rows) < _BLOCKS[0])
    before = start < rows[0]
    where = "before the straight part" if before else "after the straight part"
    outside = slice(0, part.first) if before else slice(part.stop, None)
    others, allowances = rates.values[outside], rates.allowances[outside]
    if not others.size:
        return LeftOut(start, stop - 1, where)
    if np.abs(others - part.rate).max() > 3 * max(abs(part.rate), abs(np.median(others)), allowances.max()) or (
        (others * np.sign(part.rate) < -abs(part.rate) / 2 - allowances).any()
    ):
        return LeftOut(start, stop - 1, f"{where}: the mass jumps, as at a refill or a new tare", notable=True)
    theirs, ours = GRAMS_AN_HOUR * np.median(others), GRAMS_AN_HOUR * part.rate
    # A start that is slower than the straight part is usual: the flux takes time to build up.
    notable = (abs(theirs) > 1.5 * abs(ours) or stop > 0.4 * len(mass)) if before else stop - start > 0.1 * len(mass)
    return LeftOut(start, stop - 1, f"{where}: {theirs:.3g} g/h against its {ours:.3g} g/h", bool(notable))


def _off_neighbours(times: Values, masses: Values) -> Values:
    """Each inner weighing's distance from the line through the two beside it, in units of one weighing's error."""
    share = (times[1:-1] - times[:-2]) / np.maximum(times[2:] - times[:-2], 1e-9)
    return (masses[1:-1] - (1 - share) * masses[:-2] - share * masses[2:]) / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _noise(times: Values, masses: Values) -> float:
    scatter = robust_sigma(_off_neighbours(times, masses)) if len(times) >= _MANY_WEIGHINGS else 0.0
    return max(scatter, resolution_of(masses) / 2, 1e-12 * float(np.abs(masses).max()))


def _scatter_of_a_slow_cup(times: Values, masses: Values) -> float:
    """Of a few weighings, most of which zigzag by a good part of what they move; else zero."""
    if not _FEWEST_KEPT <= len(times) < _MANY_WEIGHINGS:
        return 0.0
    if robust_sigma(_off_neighbours(times, masses)) * _SLOW < np.median(np.abs(np.diff(masses))):
        return 0.0
    return float(np.std(masses - np.polynomial.Polynomial.fit(times, masses, 1)(times), ddof=2))


def _slips(times: Values, masses: Values, noise: float, tolerance: float) -> NDArray[np.bool_]:
    """In a short record, the one mistyped weighing without which the rest lie far closer to a line."""
    marked = np.zeros(len(times), dtype=bool)
    if 5 <= len(times) <= 3 * _BLOCKS[0]:
        off = np.abs(_off_neighbours(times, masses))
        worst = int(off.argmax()) + 1
        without = np.abs(_off_neighbours(np.delete(times, worst), np.delete(masses, worst)))
        matters = max(_OUTLIER * noise, tolerance * float(np.median(np.abs(np.diff(masses)))) / 2)
        marked[worst] = off.max() > max(matters, _OUTLIER * without.max())
    return marked


def _spikes(times: Values, masses: Values, noise: float) -> NDArray[np.bool_]:
    if len(times) < _MANY_WEIGHINGS:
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
    most = min(len(times) // 2, len(times) - _FEWEST_KEPT)
    if most < 1:
        return 0

    def slope_variance(cut: int) -> float:
        t, m = times[cut:] - times[cut:].mean(), masses[cut:] - masses[cut:].mean()
        residuals = m - t * (t @ m) / (t @ t)
        return float(max(residuals @ residuals / (len(t) - 2), noise**2 / 4) / (t @ t))

    cut = min(np.unique(np.linspace(0, most, 100).astype(int)).tolist(), key=slope_variance)
    worth = _WORTH_CUTTING if len(times) >= _MANY_WEIGHINGS else 3 * _WORTH_CUTTING  # few may line up by chance
    return cut if slope_variance(0) > worth * slope_variance(cut) else 0
