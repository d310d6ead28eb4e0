"""Zhang and Jiang's model of a whole core: cells joined in cross-, counter- or parallel flow.

A case's numbers are arrays of one length, and all are solved at once. The scheme is of second order.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Real
from .cell import Case, Cell, Crossing
from .moist_air import Air
from .trees import mapped, numbers, taken

ORDER = 2
ROW_FACTOR = 4  # a row of cells is cheap, and a coarse one can miss where a face turns wet
_MOST_SWEEPS = 200
_SETTLED = {"temperature": 1e-10, "humidity_ratio": 1e-13}
_CELLS_AT_ONCE = 12_000  # longer arrays fall out of the processor's cache


@dataclass(frozen=True)
class Field:
    """Of each cell. The axes run along the supply, along the exhaust (cross-flow alone) and over the cases."""

    supply: Air
    exhaust: Air
    faces: tuple[Air, Air]
    water: Real


@dataclass(frozen=True)
class Solution:
    supply: Air  # the mixed outlets
    exhaust: Air
    field: Field | None = None


def _local(cell: Cell, crossing: Crossing, outlets: tuple[Air, Air]) -> Field:
    supply, exhaust = (
        mapped(lambda one, other: (one + other) / 2, *ends)
        for ends in zip((cell.supply, cell.exhaust), outlets, strict=True)
    )
    return Field(supply, exhaust, crossing.faces, crossing.water)


def _lanes(air: Air, count: int) -> Air:
    return mapped(lambda number: np.tile(number, (count, 1)), air)


def _put(into: object, place: object, part: object) -> None:
    for whole, new in zip(numbers(into), numbers(part), strict=True):
        whole[place] = new


def _mixed(inlet: Air, lanes: Air) -> Air:
    water, energy = lanes.humidity_ratio - inlet.humidity_ratio, lanes.enthalpy - inlet.enthalpy
    return inlet.changed_by(water.mean(axis=0), energy.mean(axis=0))


def _cross(case: Case, count: int, with_field: bool) -> Solution:
    """The cells of one diagonal depend on the last diagonal alone, and are solved together."""
    supply, exhaust, field = _lanes(case.supply.inlet, count), _lanes(case.exhaust.inlet, count), None
    for diagonal in range(2 * count - 1):
        along = np.arange(max(diagonal - count + 1, 0), min(diagonal + 1, count))
        across = diagonal - along
        cell = Cell(case, count, taken(supply, across), taken(exhaust, along))
        crossing = cell.solve()
        outlets = cell.outlets(crossing)
        _put(supply, across, outlets[0])
        _put(exhaust, along, outlets[1])
        if with_field:
            local = _local(cell, crossing, outlets)
            field = field or mapped(lambda number: np.empty((count, count, number.shape[-1])), local)
            _put(field, (along, across), local)
    return Solution(_mixed(case.supply.inlet, supply), _mixed(case.exhaust.inlet, exhaust), field)


def _parallel(case: Case, count: int, with_field: bool) -> Solution:
    airs, locals_ = (case.supply.inlet, case.exhaust.inlet), []
    for _ in range(count):
        cell = Cell(case, count, *airs)
        crossing = cell.solve()
        airs = cell.outlets(crossing)
        if with_field:
            locals_.append(_local(cell, crossing, airs))
    return Solution(*airs, mapped(lambda *cells: np.array(cells), *locals_) if with_field else None)


def _counter(case: Case, count: int, with_field: bool) -> Solution:
    """Newton's method on all cells at once, damped wherever it stops gaining. NaN where it does not settle."""
    airs = _lanes(case.supply.inlet, count + 1), _lanes(case.exhaust.inlet, count + 1)
    damping, sizes = np.ones_like(case.wall_resistance), np.full_like(case.wall_resistance, np.inf)
    for _ in range(_MOST_SWEEPS):
        if not (moving := np.flatnonzero(sizes > 1)).size:
            break
        own = taken(airs, np.s_[:, moving])
        size = _counter_sweep(taken(case, moving), own, damping[moving])
        _put(airs, np.s_[:, moving], own)
        damping[moving] = np.clip(damping[moving] * np.where(size > sizes[moving], 0.5, 1.1), 0.05, 1.0)
        sizes[moving] = size
    cell = _counter_cells(case, airs)
    crossing = cell.solve()
    outlets = cell.outlets(crossing)
    ends = mapped(lambda number: np.where(sizes > 100, np.nan, number), (taken(outlets[0], -1), taken(outlets[1], 0)))
    return Solution(*ends, _local(cell, crossing, outlets) if with_field else None)


def _counter_cells(case: Case, airs: tuple[Air, Air]) -> Cell:
    """From each stream's air at every boundary between cells."""
    return Cell(case, len(airs[0].temperature) - 1, taken(airs[0], np.s_[:-1]), taken(airs[1], np.s_[1:]))


def _counter_sweep(case: Case, airs: tuple[Air, Air], damping: Real) -> Real:
    """Moves the temperatures and then the humidities, and gives the step over one that counts as settled."""
    size = np.zeros_like(damping)
    for potential, settled in _SETTLED.items():
        cell = _counter_cells(case, airs)
        crossing = cell.solve()
        states, outlets = ([getattr(air, potential) for air in each] for each in (airs, cell.outlets(crossing)))
        gains = cell.temperature_gains(crossing) if potential == "temperature" else cell.humidity_gains(crossing)
        changes = _counter_changes((outlets[0] - states[0][1:], outlets[1] - states[1][:-1]), gains)
        for state, change in zip(states, changes, strict=True):
            state[:] = np.maximum(state + damping * change, np.minimum(0.2 * state, state))
            size = np.maximum(size, np.abs(change).max(axis=0) / settled)
    return size


def _counter_changes(misses: tuple[Real, Real], gains: tuple[Real, Real, Real, Real]) -> tuple[Real, Real]:
    """Solves the linearised cells, with each stream fixed at its own end, by one sweep forth and one back."""
    count, shape = len(misses[0]), (len(misses[0]) + 1, misses[0].shape[1])
    loss, back, gain, stay = (np.broadcast_to(each, misses[0].shape) for each in gains)
    # At each boundary the supply's change is tilt·(the exhaust's) + offset.
    tilt, offset, carried, start, exhaust = (np.zeros(shape) for _ in range(5))
    for place in range(count):
        scale = 1 / (1 - gain[place] * tilt[place])
        carried[place], start[place] = (
            (1 - stay[place]) * scale,
            (misses[1][place] + gain[place] * offset[place]) * scale,
        )
        kept = 1 - loss[place]
        tilt[place + 1] = kept * tilt[place] * carried[place] + back[place]
        offset[place + 1] = misses[0][place] + kept * (offset[place] + tilt[place] * start[place])
    for place in reversed(range(count)):
        exhaust[place] = start[place] + carried[place] * exhaust[place + 1]
    return tilt * exhaust + offset, exhaust


SOLVERS: dict[str, Callable[[Case, int, bool], Solution]] = {
    "cross": _cross,
    "counter": _counter,
    "parallel": _parallel,
}


@np.errstate(all="ignore")
def solve(case: Case, arrangement: str, count: int, with_field: bool = False) -> Solution:
    """With `count` cells along each stream in cross-flow, and `ROW_FACTOR` times as many otherwise."""
    count *= 1 if arrangement == "cross" else ROW_FACTOR
    total, chunk = len(case.wall_resistance), max(_CELLS_AT_ONCE // count, 1)
    parts = (taken(case, slice(start, start + chunk)) for start in range(0, total, chunk))
    return mapped(
        lambda *each: np.concatenate(each, axis=-1), *(SOLVERS[arrangement](part, count, with_field) for part in parts)
    )


def supply_change(case: Case, shares: Mapping[str, float], count: int) -> Real:
    """Its fall in temperature and in humidity ratio, (2, cases); the mean over arrangements (Nasif, Eq. 20)."""
    inlet, outlets = case.supply.inlet, {name: solve(case, name, count).supply for name in shares}
    return sum(
        shares[name] * np.array([inlet.temperature - out.temperature, inlet.humidity_ratio - out.humidity_ratio])
        for name, out in outlets.items()
    )
