"""The 2-D model inside a measurement model.

It is too dear to solve for each trial. So it is solved at the nominal case, with a small step on each of that
case's numbers. A trial then takes a counter-flow formula, which bends much as the 2-D model does, plus the
linearised difference between the two. That is exact to first order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..physics.arrays import Real
from ..physics.cell import Case
from ..physics.condensation import wet_shares
from ..physics.effectiveness import counter_flow
from ..physics.exchanger import effectivenesses
from ..physics.grid import supply_change
from ..physics.grid_accuracy import converged
from ..physics.moist_air import Air, saturation_ratio
from ..physics.trees import mapped, numbers, stacked, taken
from ..uncertainty.first_order import nominal
from ..uncertainty.model import Array, Draw
from .operation import Operation

_STEP = 1e-5  # of each number
_STEP_FROM_ZERO = 1e-8


@dataclass(frozen=True, eq=False)
class GridModel:
    """Arrays of two are the supply's fall in temperature and in humidity ratio. All is NaN with no solution."""

    operation: Operation
    case: Case  # nominal
    count: int  # of cells along each stream
    coefficient: float  # ψ of the formula
    offset: Array
    slopes: Array  # (2, numbers)
    error: Array
    effectiveness_error: float
    saturation: float  # the highest anywhere
    wet_share: float  # of the area
    frost_share: float

    @property
    def solved(self) -> bool:
        return bool(np.isfinite(self.effectiveness_error + self.saturation))

    def outlet_for(self, draw: Draw, case: Case) -> Air:
        away = np.array(np.broadcast_arrays(*numbers(case))) - np.array(numbers(self.case))[:, None]
        change = _formula(case, self.coefficient) + self.offset[:, None] + self.slopes @ away
        change = change + self.error[:, None] * draw(self.operation.model.inputs.grid_error)
        return case.supply.inlet.less(*change)

    def outlet(self, draw: Draw) -> Air:
        return self.outlet_for(draw, draw(self.operation.case))

    def effectiveness(self, draw: Draw) -> dict[str, Array]:
        found = effectivenesses(draw(self.operation.inlets), draw(self.outlet))
        return found if self.operation.law else {"eps_s": found["eps_s"]}


def _formula(case: Case, coefficient: Real) -> Array:
    supply, exhaust = case.supply, case.exhaust
    heats = supply.dry_flow * supply.inlet.heat_capacity, exhaust.dry_flow * exhaust.inlet.heat_capacity
    resistance = supply.heat_resistance + case.wall_resistance + exhaust.heat_resistance
    cooling = _supply_share(resistance, *heats) * (supply.inlet.temperature - exhaust.inlet.temperature)
    if case.law is None:
        return np.array([cooling, 0 * cooling])
    resistance = supply.moisture_resistance + coefficient * case.law.barrier + exhaust.moisture_resistance
    share = _supply_share(resistance, supply.dry_flow, exhaust.dry_flow)
    return np.array([cooling, share * (supply.inlet.humidity_ratio - exhaust.inlet.humidity_ratio)])


def _supply_share(resistance: Real, supply: Real, exhaust: Real) -> Real:
    """Smooth where the two rates meet, though it is written with the smaller."""
    smaller = np.minimum(supply, exhaust)
    return counter_flow(1 / (resistance * smaller), smaller / np.maximum(supply, exhaust)) * smaller / supply


def typical_coefficient(case: Case) -> Real:
    """The membrane's resistance over its barrier, between the two inlets' humidities."""
    supply, exhaust = case.supply.inlet, case.exhaust.inlet
    temperature = (supply.temperature + exhaust.temperature) / 2
    if case.law is None:
        return 0 * temperature
    saturated = saturation_ratio(temperature, supply.pressure)
    faces = (
        Air(temperature, np.clip(each.humidity_ratio, 0.05 * saturated, 0.9 * saturated), supply.pressure)
        for each in (supply, exhaust)
    )
    return replace(case.law, barrier=1 + 0 * temperature).resistance(*faces)


@np.errstate(all="ignore")
def grid_models(operations: Sequence[Operation]) -> list[GridModel]:
    """Of one core and one kind of law, solved together. Each gets the grid that it needs."""
    if not operations:
        return []
    shares = operations[0].model.settings.arrangement
    cases = stacked([nominal(each.case) for each in operations])
    found, coefficients = converged(cases, shares), typical_coefficient(cases)
    size = len(numbers(cases))
    slopes = np.full((len(operations), 2, size), np.nan)
    for count in np.unique(found.count[found.count > 0]):
        own = np.flatnonzero(found.count == count)
        stepped, steps = _stepped(taken(cases, own))
        rest = supply_change(stepped, shares, count) - _formula(stepped, np.repeat(coefficients[own], size + 1))
        rest = rest.reshape(2, len(own), size + 1).swapaxes(0, 1)
        slopes[own] = (rest[..., 1:] - rest[..., :1]) / steps[:, None]
    offsets, wet = found.change - _formula(cases, coefficients), wet_shares(cases, shares, found.count)
    return [
        GridModel(
            operation,
            taken(cases, place),
            int(found.count[place]),
            coefficients[place],
            offsets[:, place],
            slopes[place],
            found.error[:, place],
            float(found.effectiveness_error[place]),
            *wet[:, place].tolist(),
        )
        for place, operation in enumerate(operations)
    ]


def _stepped(cases: Case) -> tuple[Case, Array]:
    """Each case as it is, and then with each of its numbers raised in turn."""
    values = np.transpose(numbers(cases))
    steps = np.where(values == 0, _STEP_FROM_ZERO, _STEP * np.abs(values))
    trials = values[:, None] + steps[:, None] * np.eye(values.shape[1] + 1, values.shape[1], -1)
    columns = iter(trials.reshape(-1, values.shape[1]).T.copy())
    return mapped(lambda _: next(columns), cases), steps
