"""A cup's record as straight pieces with one slope, between its refills and new tares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import LogError
from ..ingest.log import Log
from ..physics.cup import SALTS, WATER_DENSITY, air_layer_resistance, salt_humidity
from ..physics.moist_air import saturation_pressure, still_air_diffusivity
from ..protocol.runs import CupRun
from ..protocol.values import Typed
from .jumps import find_jumps, piece_of_rows
from .level import mean_loss, water_level
from .means import Statistic, Values, centred_within, slope_of_readings
from .selection import LeftOut, Rows, Selection, distinct_times, unused
from .straight import FEWEST_WEIGHINGS, GRAMS_AN_HOUR, find_straight_part
from .typed_windows import seconds_at, typed_selection
from .weighings import corrected_weighings

_WITHIN = "within a jump of the mass"
_CLEARLY_WORSE = 2.0


@dataclass(frozen=True)
class Slope:
    """What a point's weighings give. Masses are in kg."""

    rate: Statistic
    middle: float  # the mean mass
    spread: float  # the root of the times' sum of squares, within their pieces
    lost: float  # the water that was gone, on average
    lost_doubt: float = 0.0  # half of the range that it may lie in
    as_read: Statistic | None = None  # the rate before a dummy or buoyancy was removed
    dummies: tuple[str, ...] = ()
    density_rate: float = 0.0  # of the air, where buoyancy was removed
    level_holds: bool = False  # the record lacks the bend that a falling level would give it


class CupRecord:
    def __init__(self, log: Log, dummies: Sequence[Log], pressure: float) -> None:
        assert isinstance(log.run, CupRun)
        self.log, self.run, self._pressure = log, log.run, pressure
        self.weighings = corrected_weighings(log, dummies, pressure)
        self.masses = self.weighings.masses
        self.refills = None if self.run.refills is None else [seconds_at(log, each) for each in self.run.refills]
        self.jumps = find_jumps(log.elapsed, self.masses, self.refills or ())
        self.pieces = piece_of_rows(len(self.masses), self.jumps)
        self.level = water_level(
            log.elapsed, self.masses, log.series["mass"].values, self.jumps, self.refills, self.run
        )

    def selection(self) -> Selection:
        if self.run.windows:
            typed = typed_selection(self.log, self.run.windows)
            within = [LeftOut(j.before + 1, j.after - 1, _WITHIN) for j in self.jumps if j.after > j.before + 1]
            return Selection([rows[self.pieces[rows] >= 0] for rows in typed.windows], typed.left_out + within)
        return self.straight_part(np.arange(len(self.masses)))

    def straight_part(self, rows: Rows) -> Selection:
        """Of the masses as they are or as they would be at one level, whichever are straight for longer."""
        found = (self._joined(rows, masses) for masses in self._forms)
        return max(found, key=lambda each: sum(map(len, each.windows)))

    def slope(self, rows: Rows) -> Slope:
        rows = rows[np.isfinite(self.masses[rows])]
        times, pieces = self.log.elapsed[rows], self.pieces[rows]
        if distinct_times(times) < FEWEST_WEIGHINGS or len(rows) < len(np.unique(pieces)) + 2:
            raise LogError(f"{self.run.file}: a window has too few weighings for a slope. Give the run other windows.")
        centred, density = centred_within(times, pieces), self.weighings.air_density
        rate, *levelled = (slope_of_readings(times, masses[rows], pieces) for masses in self._forms)
        for other in levelled:  # the bend that the falling level explains is no scatter
            if other.value and (u := other.u * abs(rate.value / other.value)) < rate.u:
                rate = Statistic(rate.value, u, other.dof)
        read, corrected = self.log.series["mass"].values[rows], density is not None or self.weighings.dummies
        return Slope(
            rate,
            float(read.mean() + rate.value * (times[[0, -1]].mean() - times.mean())),
            float(np.linalg.norm(centred)),
            mean_loss(centred, self.level.lost[rows]),
            float(np.average(self.level.doubts[rows], weights=centred**2)),
            slope_of_readings(times, read, pieces) if corrected else None,
            self.weighings.dummies,
            0.0 if density is None else float(centred @ density[rows] / (centred @ centred)),
            self._levelled is not None
            and slope_of_readings(times, self._levelled[rows], pieces).u > _CLEARLY_WORSE * rate.u,
        )

    @property
    def _forms(self) -> list[Values]:
        return [self.masses, self._levelled] if self.run.gap and self._levelled is not None else [self.masses]

    @cached_property
    def _levelled(self) -> Values | None:
        """What the masses would be if the level had not moved."""
        run, lost = self.run, self.level.lost
        rows = np.flatnonzero(np.isfinite(self.masses) & (self.pieces >= 0))
        if not (run.area and run.holds_liquid) or len(rows) < len(self.jumps) + FEWEST_WEIGHINGS:
            return None
        temperature, rh = (float(np.nanmean(self.log.series[name].values)) for name in ("T", "RH"))
        inside = run.inside.value if isinstance(run.inside, Typed) else 1.0
        inside = float(salt_humidity(str(run.inside), temperature)) if run.inside in SALTS else inside
        diffusivity = still_air_diffusivity(temperature, self._pressure)
        per_mass = air_layer_resistance(1 / (WATER_DENSITY * run.area.value), diffusivity, temperature)
        centred = centred_within(self.log.elapsed[rows], self.pieces[rows])
        if not (slope := float(centred @ lost[rows])):
            return None
        resistance = run.area.value * (inside - rh) * saturation_pressure(temperature) * (centred @ centred) / slope
        at_start = resistance - per_mass * mean_loss(centred, lost[rows])
        return self.masses - per_mass / at_start * lost**2 / 2 if at_start > 0 else None

    def _joined(self, rows: Rows, masses: Values) -> Selection:
        """The straight part of each piece, of those whose rates agree with that of the longest."""
        elapsed, steady = self.log.elapsed, self.run.steady
        parts, left_out = [], []
        pieces = [rows[self.pieces[rows] == each] for each in np.unique(self.pieces[rows]) if each >= 0]
        for own in pieces:
            if (
                len(pieces) > 1
                and len(weighed := own[np.isfinite(masses[own])]) == distinct_times(elapsed[weighed]) == 2
            ):
                parts.append(weighed)
                continue
            found = find_straight_part(elapsed[own], masses[own], steady.rate.size, steady.widest)
            parts += [own[window] for window in found.windows]
            left_out += [replace(each, first=int(own[each.first]), last=int(own[each.last])) for each in found.left_out]
        if len(parts) > 1:
            parts = self._alike(parts, masses, left_out)
        if sum(map(len, parts)) < len(parts) + 2:
            return Selection([], left_out or [LeftOut(int(rows[0]), int(rows[-1]), "too few weighings", True)])
        for start, stop in unused([np.flatnonzero(self.pieces >= 0)], len(masses)):
            left_out += [LeftOut(start, stop - 1, _WITHIN)] * bool(rows[0] < start < rows[-1])
        return Selection([np.concatenate(parts)], sorted(left_out, key=lambda each: each.first))

    def _alike(self, parts: list[Rows], masses: Values, left_out: list[LeftOut]) -> list[Rows]:
        elapsed = self.log.elapsed
        slopes = [slope_of_readings(elapsed[rows], masses[rows]) for rows in parts]
        durations = np.array([np.ptp(elapsed[rows]) for rows in parts])
        order = np.argsort([each.value for each in slopes])
        usual = slopes[order[np.searchsorted(np.cumsum(durations[order]), durations.sum() / 2)]]
        kept = []
        for rows, own in zip(parts, slopes, strict=True):
            tolerance = self.run.steady.widest if len(rows) == 2 else 2 * self.run.steady.rate.size
            if abs(own.value - usual.value) <= tolerance * abs(usual.value) + 4 * np.hypot(own.u, usual.u):
                kept.append(rows)
            else:
                rates = f"{GRAMS_AN_HOUR * own.value:.3g} g/h against {GRAMS_AN_HOUR * usual.value:.3g} g/h elsewhere"
                left_out.append(LeftOut(int(rows[0]), int(rows[-1]), f"beside a jump: {rates}", notable=True))
        return kept
