"""The 2-D model inside a measurement model.

It is too dear to solve for each trial. So it is solved at the nominal case, with a small step on each of that
case's numbers. A trial then takes a `StandIn`, plus the linearised difference between the two.
That is exact to first order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..physics.cell import Case
from ..physics.condensation import wet_shares_in
from ..physics.dependence import Dependence
from ..physics.exchanger import effectivenesses
from ..physics.grid import mean_change, solve
from ..physics.grid_accuracy import converged
from ..physics.membrane import Diffusion, about
from ..physics.moist_air import Air
from ..physics.trees import mapped, numbers, stacked, taken
from ..uncertainty.first_order import nominal
from ..uncertainty.model import Array, Draw
from .operation import Operation
from .stand_in import StandIn, stand_in

_STEP = 1e-5  # of each number
_STEP_FROM_ZERO = 1e-8
# These may be all but zero and yet uncertain by about so much. A step in proportion would be lost in rounding.
_DEPENDENCE_SIZES, _ALL_BUT_ZERO = Dependence(1.0, 1.0, 1e4, 0.0, 0.0), 0.01


@dataclass(frozen=True, eq=False)
class GridModel:
    """Arrays of two are the supply's fall in temperature and in humidity ratio. All is NaN with no solution."""

    operation: Operation
    case: Case  # nominal, with a capacity of 1
    count: int  # of cells along each stream
    near: StandIn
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
        case = _per_uptake(case)
        away = np.array(np.broadcast_arrays(*numbers(self.near.levelled(case, self.case))))
        away -= np.array(numbers(self.case))[:, None]
        change = self.near.supply_change(case) + self.offset[:, None] + self.slopes @ away
        change = change + self.error[:, None] * draw(self.operation.model.inputs.grid_error)
        return case.supply.inlet.less(*change)

    def outlet(self, draw: Draw) -> Air:
        return self.outlet_for(draw, draw(self.operation.case))

    def effectiveness(self, draw: Draw) -> dict[str, Array]:
        found = effectivenesses(draw(self.operation.inlets), draw(self.outlet))
        return found if self.operation.law else {"eps_s": found["eps_s"]}


def _per_uptake(case: Case) -> Case:
    """The same case with a capacity of 1. A measured D_wm errs against that, so their errors cancel at any size.

    Its barrier is that midway between the inlets, so that the stand-in follows the errors of the membrane's law too.
    """
    if (law := case.law) and law.dependence:
        middle = mapped(lambda one, other: (one + other) / 2, case.supply.inlet, case.exhaust.inlet)
        law = about(law, np.clip(middle.relative_humidity, 0.0, 1.0), middle.temperature)
    if isinstance(law, Diffusion):
        law = replace(law, barrier=law.barrier / law.isotherm.capacity, isotherm=replace(law.isotherm, capacity=1.0))
    return replace(case, law=law)


@np.errstate(all="ignore")
def grid_models(operations: Sequence[Operation]) -> list[GridModel]:
    """Of one core and one kind of law, solved together. Each gets the grid that it needs."""
    if not operations:
        return []
    shares = operations[0].model.settings.arrangement
    cases = stacked([_per_uptake(nominal(each.case)) for each in operations])
    found, size = converged(cases, shares, with_fields=True), len(numbers(cases))
    near = stand_in(cases, shares, found.change[1])
    slopes, wet = np.full((len(operations), 2, size), np.nan), np.full((3, len(operations)), np.nan)
    for count, fields in found.fields.items():
        own = np.flatnonzero(found.count == count)
        stepped, steps = _stepped(taken(cases, own))
        repeated = replace(near, coefficient=np.repeat(near.coefficient[own], size + 1))
        starts = {name: np.repeat(field.water, size + 1, axis=-1) for name, field in fields.items()}
        solutions = {name: solve(stepped, name, count, start=start) for name, start in starts.items()}
        rest = mean_change(stepped, shares, solutions) - repeated.supply_change(stepped)
        rest = rest.reshape(2, len(own), size + 1).swapaxes(0, 1)
        slopes[own] = (rest[..., 1:] - rest[..., :1]) / steps[:, None]
        wet[:, own] = wet_shares_in(fields, shares)
    offsets = found.change - near.supply_change(cases)
    return [
        GridModel(
            operation,
            taken(cases, place),
            int(found.count[place]),
            replace(near, coefficient=near.coefficient[place]),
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
    if cases.law and cases.law.dependence:
        nothing, law = mapped(lambda _: 0.0, (cases, cases.law))
        sizes = np.array(numbers(replace(nothing, law=replace(law, dependence=_DEPENDENCE_SIZES))))
        steps = np.where(np.abs(values) < _ALL_BUT_ZERO * sizes, _STEP * sizes, steps)
    trials = values[:, None] + steps[:, None] * np.eye(values.shape[1] + 1, values.shape[1], -1)
    columns = iter(trials.reshape(-1, values.shape[1]).T.copy())
    return mapped(lambda _: next(columns), cases), steps
