"""One cell of Zhang and Jiang's model (Eq. 1 to 8, 17 and 18), by the implicit midpoint rule.

What one stream loses the other gains, so any grid of these conserves water and energy.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Real, falling_root, root_near
from .core import Core, Films
from .exchanger import Inlets
from .membrane import Faces, Law, Potential, drive, drive_and_slopes
from .moist_air import CP_VAPOUR, Air, vapour_enthalpy
from .trees import mapped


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
    faces: Faces
    heat_path: tuple[Real, Real, Real]  # the resistances from each inlet to its face, and in all

    @property
    def energy(self) -> Real:
        return self.heat + self.water * vapour_enthalpy(self.faces.temperature[0])


class Cell:
    """One of `count` that each stream passes in turn, with the air as it enters. Each air's numbers have one shape."""

    def __init__(self, case: Case, count: int, supply: Air, exhaust: Air) -> None:
        self.case, self.count, self.supply, self.exhaust = case, count, supply, exhaust
        self._flows = one, other = case.supply.dry_flow * count, case.exhaust.dry_flow * count
        # From each inlet to its face. Half of the stream's own change lies on the way.
        self._moisture_path = (
            case.supply.moisture_resistance + 0.5 / one,
            case.exhaust.moisture_resistance + 0.5 / other,
        )
        self._double_rates = 2 * one * supply.heat_capacity, 2 * other * exhaust.heat_capacity
        self._across = supply.temperature - exhaust.temperature
        self._pressures = np.array([supply.pressure, exhaust.pressure])

    def solve(self, start: Real = None) -> Crossing:
        """`start` is a flux near the true one. It saves steps, and moves the result by no more than rounding."""
        if self.case.law is None:
            return self.crossing(0 * self.supply.temperature)
        low, high = self._limits()
        start = np.minimum(np.maximum(self._rough_flux() if start is None else start, low), high)
        water = root_near(self._surplus, start, self._surplus_and_slope(start), high - low)
        if not (found := (water >= low) & (water <= high)).all():
            parts = self.case, self.supply, self.exhaust
            case, supply, exhaust = mapped(lambda number: np.broadcast_to(number, found.shape)[~found], parts)
            water[~found] = Cell(case, self.count, supply, exhaust)._bracketed_flux()
        return self.crossing(water)

    def outlets(self, crossing: Crossing) -> tuple[Air, Air]:
        (one, other), water, energy = self._flows, crossing.water, crossing.energy
        return self.supply.changed_by(-water / one, -energy / one), self.exhaust.changed_by(
            water / other, energy / other
        )

    def humidity_gains(self, crossing: Crossing) -> tuple[Real, Real, Real, Real]:
        """How the supply's loss rises with its inlet and falls with the other's; then the exhaust's gain likewise."""
        if self.case.law is None:
            return 0.0, 0.0, 0.0, 0.0
        slopes = drive_and_slopes(self.case.law, crossing.faces)
        own, others = slopes.by_humidity / self._stiffness(crossing, slopes)
        one, other = self._flows
        return own / one, others / one, own / other, others / other

    def temperature_gains(self, crossing: Crossing) -> tuple[Real, Real, Real, Real]:
        airs, total = (self.supply, self.exhaust), crossing.heat_path[2]
        one, other = (1 / (total * flow * air.heat_capacity) for flow, air in zip(self._flows, airs, strict=True))
        return one, one, other, other

    def crossing(self, water: Real) -> Crossing:
        case, supply, exhaust, vapour = self.case, self.supply, self.exhaust, water * CP_VAPOUR
        one, other = case.supply.heat_resistance, case.exhaust.heat_resistance
        one = one + (1.0 - vapour * one) / (self._double_rates[0] - vapour)
        exhaust_rate = self._double_rates[1] + vapour
        other = other + (1.0 + vapour * other) / exhaust_rate
        wall = case.wall_resistance * (1.0 + vapour / exhaust_rate)  # the vapour keeps the near face's enthalpy
        total = one + wall + other
        # The heat that sorption sets free at one face is conducted to the other, where desorption takes it up.
        sorption = water * case.heat_of_sorption
        heat = (self._across - wall * sorption) / total
        near = supply.temperature - heat * one
        far = near - case.wall_resistance * (heat + sorption)
        path = self._moisture_path
        ratios = supply.humidity_ratio - water * path[0], exhaust.humidity_ratio + water * path[1]
        faces = Faces(np.array([near, far]), np.array(ratios), self._pressures)
        return Crossing(water, heat, faces, (one, other, total))

    def _limits(self) -> tuple[Real, Real]:
        """Beyond these fluxes a face would be drier than dry."""
        one, other = self._moisture_path
        return -np.maximum(self.exhaust.humidity_ratio, 1e-9) / other, np.maximum(
            self.supply.humidity_ratio, 1e-9
        ) / one

    def _rough_flux(self) -> Real:
        """Through a membrane that resists as much as the air."""
        return (self.supply.humidity_ratio - self.exhaust.humidity_ratio) / sum(self._moisture_path) / 2

    def _bracketed_flux(self) -> Real:
        """Slower than secants, but sure where a face turns wet."""
        low, high = self._limits()
        return falling_root(self._surplus_and_slope, low, high, np.clip(self._rough_flux(), low, high))

    def _surplus(self, water: Real) -> Real:
        """Of the potential across the membrane over what this flux needs."""
        assert self.case.law
        return drive(self.case.law, self.crossing(water).faces) - self.case.law.barrier * water

    def _surplus_and_slope(self, water: Real) -> tuple[Real, Real]:
        assert self.case.law
        crossing = self.crossing(water)
        slopes = drive_and_slopes(self.case.law, crossing.faces)
        return slopes.value - self.case.law.barrier * water, -self._stiffness(crossing, slopes)

    def _stiffness(self, crossing: Crossing, slopes: Potential) -> Real:
        assert self.case.law
        (one, other), (heat_one, heat_other, total) = self._moisture_path, crossing.heat_path
        warming = self.case.wall_resistance * self.case.heat_of_sorption / total
        by_heat = warming * (slopes.by_temperature[0] * heat_one + slopes.by_temperature[1] * heat_other)
        return self.case.law.barrier + slopes.by_humidity[0] * one + slopes.by_humidity[1] * other - by_heat
