"""Zhang and Jiang's model of a whole core: cells joined in cross-, counter- or parallel flow.

A case's numbers are arrays of one length, and all are solved at once. The scheme is of second order.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Real
from .cell import Case, Cell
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


def _field(cell: Cell, water: Real) -> Field:
    """Of all cells at once, whose fluxes are known."""
    crossing = cell.crossing(water)
    supply, exhaust = (
        mapped(lambda one, other: (one + other) / 2, *ends)
        for ends in zip((cell.supply, cell.exhaust), cell.outlets(crossing), strict=True)
    )
    near, far = (Air(*each) for each in zip(*numbers(crossing.faces), strict=True))
    return Field(supply, exhaust, (near, far), water)


def _lanes(air: Air, count: int) -> Air:
    return mapped(lambda number: np.tile(number, (count, 1)), air)


def _put(into: object, place: object, part: object) -> None:
    for whole, new in zip(numbers(into), numbers(part), strict=True):
        whole[place] = new


def _mixed(inlet: Air, lanes: Air) -> Air:
    water, energy = lanes.humidity_ratio - inlet.humidity_ratio, lanes.enthalpy - inlet.enthalpy
    return inlet.changed_by(water.mean(axis=0), energy.mean(axis=0))


def _cross(case: Case, count: int, with_field: bool, start: Real) -> Solution:
    """The cells of one diagonal depend on the last diagonal alone, and are solved together."""
    inlets = case.supply.inlet, case.exhaust.inlet
    # Each has its three numbers, then its lanes.
    supply, exhaust = (np.repeat(np.array(numbers(air))[:, None], count, axis=1) for air in inlets)
    cells = np.empty((7, count, count, supply.shape[-1]) if with_field else 0)  # both airs as they enter, and the flux
    water = None
    for diagonal in range(2 * count - 1):
        along = np.arange(max(diagonal - count + 1, 0), min(diagonal + 1, count))
        across = diagonal - along
        airs = supply.take(across, axis=1), exhaust.take(along, axis=1)
        cell = Cell(case, count, Air(*airs[0]), Air(*airs[1]))
        crossing = cell.solve(_next_fluxes(water, diagonal < count) if start is None else start[along, across])
        water, (one, other) = crossing.water, cell.outlets(crossing)
        supply[:2, across] = one.temperature, one.humidity_ratio
        exhaust[:2, along] = other.temperature, other.humidity_ratio
        if with_field:
            cells[:, along, across] = np.concatenate([*airs, water[None]])
    field = _field(Cell(case, count, Air(*cells[:3]), Air(*cells[3:6])), cells[6]) if with_field else None
    return Solution(_mixed(inlets[0], Air(*supply)), _mixed(inlets[1], Air(*exhaust)), field)


def _next_fluxes(water: Real, widening: bool) -> Real:
    """A guess for the next diagonal: the mean of the cells that feed each."""
    if water is None:
        return None
    between = (water[:-1] + water[1:]) / 2
    return np.concatenate([water[:1], between, water[-1:]]) if widening else between


def _parallel(case: Case, count: int, with_field: bool, start: Real) -> Solution:
    airs, cells, water = (case.supply.inlet, case.exhaust.inlet), [], None
    for place in range(count):
        cell = Cell(case, count, *airs)
        crossing = cell.solve(water if start is None else start[place])
        if with_field:
            cells.append((*airs, crossing.water))
        airs, water = cell.outlets(crossing), crossing.water
    if not with_field:
        return Solution(*airs)
    supply, exhaust, water = mapped(lambda *each: np.array(each), *cells)
    return Solution(*airs, _field(Cell(case, count, supply, exhaust), water))


def _counter(case: Case, count: int, with_field: bool, start: Real) -> Solution:
    """Newton's method on all cells at once, damped wherever it stops gaining. NaN where it does not settle."""
    airs = _lanes(case.supply.inlet, count + 1), _lanes(case.exhaust.inlet, count + 1)
    damping, sizes = np.ones_like(case.wall_resistance), np.full_like(case.wall_resistance, np.inf)
    water = np.zeros((count, len(sizes))) if start is None else start.copy()
    for _ in range(_MOST_SWEEPS):
        if not (moving := np.flatnonzero(sizes > 1)).size:
            break
        own = taken(airs, np.s_[:, moving])
        size, water[:, moving] = _counter_sweep(taken(case, moving), own, damping[moving], water[:, moving])
        _put(airs, np.s_[:, moving], own)
        damping[moving] = np.clip(damping[moving] * np.where(size > sizes[moving], 0.5, 1.1), 0.05, 1.0)
        sizes[moving] = size
    cell = _counter_cells(case, airs)
    crossing = cell.solve(water)
    outlets = cell.outlets(crossing)
    ends = mapped(lambda number: np.where(sizes > 100, np.nan, number), (taken(outlets[0], -1), taken(outlets[1], 0)))
    return Solution(*ends, _field(cell, crossing.water) if with_field else None)


def _counter_cells(case: Case, airs: tuple[Air, Air]) -> Cell:
    """From each stream's air at every boundary between cells."""
    return Cell(case, len(airs[0].temperature) - 1, taken(airs[0], np.s_[:-1]), taken(airs[1], np.s_[1:]))


def _counter_sweep(case: Case, airs: tuple[Air, Air], damping: Real, water: Real) -> tuple[Real, Real]:
    """Moves the temperatures and then the humidities. Gives the step over one that counts as settled, and the flux."""
    size = np.zeros_like(damping)
    for potential, settled in _SETTLED.items():
        cell = _counter_cells(case, airs)
        crossing = cell.solve(water)
        water = crossing.water
        states, outlets = ([getattr(air, potential) for air in each] for each in (airs, cell.outlets(crossing)))
        gains = cell.temperature_gains(crossing) if potential == "temperature" else cell.humidity_gains(crossing)
        changes = _counter_changes((outlets[0] - states[0][1:], outlets[1] - states[1][:-1]), gains)
        for state, change in zip(states, changes, strict=True):
            state[:] = np.maximum(state + damping * change, np.minimum(0.2 * state, state))
            size = np.maximum(size, np.abs(change).max(axis=0) / settled)
    return size, water


def _counter_changes(misses: tuple[Real, Real], gains: tuple[Real, Real, Real, Real]) -> tuple[Real, Real]:
    """Solves the linearised cells, with each stream fixed at its own end."""
    loss, back, gain, stay = gains
    return _boundaries(np.array(np.broadcast_arrays(1 - loss, back, misses[0], gain, 1 - stay, misses[1])))


def _boundaries(cells: Real) -> tuple[Real, Real]:
    """The changes of supply and exhaust at each boundary, by joining the cells in pairs until one is left.

    A cell's supply leaves with kept·s + back·e + miss, where s and e enter it, and its exhaust with
    gain·s + passed·e + other_miss. `cells` has these six along its first axis.
    """
    count, none = cells.shape[1], np.zeros(cells.shape[2])
    if count == 1:
        return np.array([none, cells[2, 0]]), np.array([cells[5, 0], none])
    if count % 2:
        idle = np.array([none + 1, none, none, none, none + 1, none])
        supply, exhaust = _boundaries(np.concatenate([cells, idle[:, None]], axis=1))
        return supply[:-1], exhaust[:-1]
    kept, back, miss, gain, passed, other_miss = cells[:, ::2]
    after = cells[:, 1::2]
    # Between the two of a pair, each stream in terms of the s and e that enter the pair, and of 1.
    supply = np.array([kept, back * after[4], miss + back * after[5]]) / (1 - back * after[3])
    exhaust = after[3] * supply
    exhaust[1:] += after[4:]
    pairs = np.concatenate([after[0] * supply, passed * exhaust])
    pairs[1:3] += after[1:3]
    pairs[3] += gain
    pairs[5] += other_miss
    ends, changes = _boundaries(pairs), np.empty((2, count + 1, len(none)))
    for change, at_ends, between in zip(changes, ends, (supply, exhaust), strict=True):
        change[::2], change[1::2] = at_ends, between[0] * ends[0][:-1] + between[1] * ends[1][1:] + between[2]
    return changes[0], changes[1]


SOLVERS: dict[str, Callable[[Case, int, bool, Real], Solution]] = {
    "cross": _cross,
    "counter": _counter,
    "parallel": _parallel,
}


@np.errstate(all="ignore")
def solve(case: Case, arrangement: str, count: int, with_field: bool = False, start: Real = None) -> Solution:
    """With `count` cells along each stream in cross-flow, and `ROW_FACTOR` times as many otherwise.

    `start` is the `Field.water` of cases that are nearly these.
    """
    count *= 1 if arrangement == "cross" else ROW_FACTOR
    total, chunk = len(case.wall_resistance), max(_CELLS_AT_ONCE // count, 1)
    places = (np.s_[..., first : first + chunk] for first in range(0, total, chunk))
    parts = [SOLVERS[arrangement](taken(case, own), count, with_field, taken(start, own)) for own in places]
    return parts[0] if len(parts) == 1 else mapped(lambda *each: np.concatenate(each, axis=-1), *parts)


def supply_change(case: Case, shares: Mapping[str, float], count: int) -> Real:
    """Its fall in temperature and in humidity ratio, (2, cases); the mean over arrangements (Nasif, Eq. 20)."""
    return mean_change(case, shares, {name: solve(case, name, count) for name in shares})


def mean_change(case: Case, shares: Mapping[str, float], solutions: Mapping[str, Solution]) -> Real:
    """`supply_change`, from the solution for each arrangement."""
    inlet, outlets = case.supply.inlet, {name: each.supply for name, each in solutions.items()}
    return sum(
        shares[name] * np.array([inlet.temperature - out.temperature, inlet.humidity_ratio - out.humidity_ratio])
        for name, out in outlets.items()
    )
