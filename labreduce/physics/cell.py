"""One cell of Zhang and Jiang's model (Eq. 1 to 8, 17 and 18), by the implicit midpoint rule.

What one stream loses the other gains, so any grid of these conserves water and energy.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Real, falling_root
from .core import Core, Films
from .exchanger import Inlets
from .membrane import Law, Potential, potentials
from .moist_air import CP_VAPOUR, Air, vapour_enthalpy


@dataclass(frozen=True)
class Side:
    """One stream. Flow and resistances are per area of membrane."""

    inlet: Air
    dry_flow: Real  # kg/(m² s)
    heat_resistance: Real
    moisture_resistance: Real


@dataclass(frozen=True)
class Case:
    """Every number that the model reads."""

    supply: Side
    exhaust: Side
    wall_resistance: Real
    law: Law | None  # None passes no moisture
    heat_of_sorption: Real


def grid_case(core: Core, films: Films, inlets: Inlets, law: Law | None) -> Case:
    def side(stream: str) -> Side:
        film, flow = getattr(films, stream), getattr(inlets.mass, stream)
        return Side(getattr(inlets, stream), flow / core.area, film.heat_resistance, film.moisture_resistance)

    return Case(side("supply"), side("exhaust"), core.wall_resistance, law, core.heat_of_sorption)


@dataclass(frozen=True)
class Crossing:
    """The state at a cell's middle. Fluxes count from the supply to the exhaust."""

    water: Real  # kg/(m² s)
    heat: Real  # W/m², from the supply air to its face
    faces: tuple[Air, Air]
    heat_path: tuple[Real, Real, Real]  # the resistances from each inlet to its face, and in all

    @property
    def energy(self) -> Real:
        return self.heat + self.water * vapour_enthalpy(self.faces[0].temperature)


@dataclass(frozen=True)
class Cell:
    """One of `count` that each stream passes in turn."""

    case: Case
    count: int
    supply: Air  # as it enters this cell
    exhaust: Air

    def solve(self) -> Crossing:
        law, (one, other) = self.case.law, self._moisture_path
        if law is None:
            return self._crossing(0 * self.supply.temperature)
        # Beyond these fluxes a face would be drier than dry.
        low, high = (
            -np.maximum(self.exhaust.humidity_ratio, 1e-9) / other,
            np.maximum(self.supply.humidity_ratio, 1e-9) / one,
        )
        start = (self.supply.humidity_ratio - self.exhaust.humidity_ratio) / (one + other) / 2
        return self._crossing(falling_root(self._surplus, low, high, np.clip(start, low, high)))

    def outlets(self, crossing: Crossing) -> tuple[Air, Air]:
        (one, other), water, energy = self._flows, crossing.water, crossing.energy
        return self.supply.changed_by(-water / one, -energy / one), self.exhaust.changed_by(
            water / other, energy / other
        )

    def humidity_gains(self, crossing: Crossing) -> tuple[Real, Real, Real, Real]:
        """How the supply's loss rises with its inlet and falls with the other's; then the exhaust's gain likewise."""
        if self.case.law is None:
            return 0.0, 0.0, 0.0, 0.0
        at_faces = self._potentials(crossing)
        own, others = (each.by_humidity / self._stiffness(crossing, *at_faces) for each in at_faces)
        one, other = self._flows
        return own / one, others / one, own / other, others / other

    def temperature_gains(self, crossing: Crossing) -> tuple[Real, Real, Real, Real]:
        airs, total = (self.supply, self.exhaust), crossing.heat_path[2]
        one, other = (1 / (total * flow * air.heat_capacity) for flow, air in zip(self._flows, airs, strict=True))
        return one, one, other, other

    @cached_property
    def _flows(self) -> tuple[Real, Real]:
        return self.case.supply.dry_flow * self.count, self.case.exhaust.dry_flow * self.count

    @cached_property
    def _moisture_path(self) -> tuple[Real, Real]:
        """From each inlet to its face. Half of the stream's own change lies on the way."""
        one, other = self._flows
        return self.case.supply.moisture_resistance + 0.5 / one, self.case.exhaust.moisture_resistance + 0.5 / other

    def _crossing(self, water: Real) -> Crossing:
        case, supply, exhaust, vapour = self.case, self.supply, self.exhaust, water * CP_VAPOUR
        flows, moisture_path = self._flows, self._moisture_path
        one, other = case.supply.heat_resistance, case.exhaust.heat_resistance
        one = one + (1 - vapour * one) / (2 * flows[0] * supply.heat_capacity - vapour)
        exhaust_rate = 2 * flows[1] * exhaust.heat_capacity + vapour
        other = other + (1 + vapour * other) / exhaust_rate
        wall = case.wall_resistance * (1 + vapour / exhaust_rate)  # the vapour keeps the near face's enthalpy
        total = one + wall + other
        # The heat that sorption sets free at one face is conducted to the other, where desorption takes it up.
        sorption = water * case.heat_of_sorption
        heat = (supply.temperature - exhaust.temperature - wall * sorption) / total
        near = supply.temperature - heat * one
        far = near - case.wall_resistance * (heat + sorption)
        faces = (
            Air(near, supply.humidity_ratio - water * moisture_path[0], supply.pressure),
            Air(far, exhaust.humidity_ratio + water * moisture_path[1], exhaust.pressure),
        )
        return Crossing(water, heat, faces, (one, other, total))

    def _potentials(self, crossing: Crossing) -> tuple[Potential, Potential]:
        assert self.case.law
        return potentials(self.case.law, *crossing.faces)

    def _surplus(self, water: Real) -> tuple[Real, Real]:
        """Of the potential across the membrane over what this flux needs, and its slope."""
        assert self.case.law
        crossing = self._crossing(water)
        near, far = self._potentials(crossing)
        return near.value - far.value - self.case.law.barrier * water, -self._stiffness(crossing, near, far)

    def _stiffness(self, crossing: Crossing, near: Potential, far: Potential) -> Real:
        assert self.case.law
        (one, other), (heat_one, heat_other, total) = self._moisture_path, crossing.heat_path
        warming = self.case.wall_resistance * self.case.heat_of_sorption / total
        by_heat = -warming * (near.by_temperature * heat_one + far.by_temperature * heat_other)
        return self.case.law.barrier + near.by_humidity * one + far.by_humidity * other + by_heat
