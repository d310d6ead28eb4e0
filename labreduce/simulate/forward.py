"""What each test would read, given the true properties. All in SI."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ..physics import core as correlations
from ..physics.arrays import Real, root_between
from ..physics.cup import Cup
from ..physics.exchanger import Inlets, Rates
from ..physics.flec import Cell, convective_coefficient, gap_resistance, membrane_faces
from ..physics.isotherms import Isotherm, resistance_coefficient
from ..physics.moist_air import Air, humidity_ratio_from, saturation_pressure, saturation_ratio


@dataclass(frozen=True)
class TrueMembrane:
    thickness: float
    diffusivity: float
    isotherm: Isotherm

    def flux(self, face: Air, other_face: Air) -> Real:
        uptakes = [self.isotherm.uptake(each.relative_humidity) for each in (face, other_face)]
        return self.diffusivity * (uptakes[0] - uptakes[1]) / self.thickness

    def resistance_at(self, face: Air) -> Real:
        return resistance_coefficient(self.isotherm, face, face) * self.thickness / self.diffusivity


@dataclass(frozen=True)
class FixedResistance:
    resistance: float

    def flux(self, face: Air, other_face: Air) -> Real:
        return (face.humidity_ratio - other_face.humidity_ratio) / self.resistance

    def resistance_at(self, face: Air) -> Real:
        return self.resistance


Specimen: TypeAlias = TrueMembrane | FixedResistance


@dataclass(frozen=True)
class TrueCell:
    area: float
    a: float  # k = a·(Q / 1 L/min)^b
    b: float
    air_diffusivity: float

    def outlet(self, inlet: Air, flow: Real, membrane: Specimen | None = None, gap: float = 0.0) -> Air:
        """With the water at the inlet's temperature."""
        water = replace(inlet, humidity_ratio=saturation_ratio(inlet.temperature, inlet.pressure))
        dry_flow = flow / inlet.specific_volume
        convective = 1 / convective_coefficient(flow, self.a, self.b)

        def cell(resistance: Real) -> Cell:
            shortfall = (water.humidity_ratio - inlet.humidity_ratio) * np.exp(-self.area / (dry_flow * resistance))
            return Cell(
                inlet, replace(inlet, humidity_ratio=water.humidity_ratio - shortfall), water, dry_flow, self.area
            )

        if membrane is None:
            return cell(convective).outlet
        in_gap = gap_resistance(gap, cell(convective).air_density, self.air_diffusivity)

        outside = convective + in_gap

        def surplus(share: Real) -> Real:
            """`share` is the membrane's of the total resistance."""
            flux = cell(outside / (1 - share)).flux
            return membrane.flux(*membrane_faces(water, flux, in_gap, outside * share / (1 - share))) - flux

        return cell(outside / (1 - root_between(surplus, 0.0, 1 - 1e-9))).outlet


def true_air(temperature: float, rh: float, pressure: float) -> Air:
    return Air(temperature, humidity_ratio_from("RH", rh, temperature, pressure), pressure)


def true_cup(room: Air, inside: float, layers: tuple[float, float], membrane: Specimen | None = None) -> Cup:
    """`inside` is a relative humidity; `layers` the air's resistance inside and outside, in Pa m² s/kg."""
    saturated = saturation_pressure(room.temperature)
    pressures = inside * saturated, room.relative_humidity * saturated
    uncovered = Cup((pressures[0] - pressures[1]) / sum(layers), *pressures, room.temperature, room.pressure)
    if membrane is None:
        return uncovered

    def shortfall(flux: Real) -> Real:
        return flux - membrane.flux(*replace(uncovered, flux=flux).faces(*layers))

    return replace(uncovered, flux=root_between(shortfall, 0.0, uncovered.flux))


def true_inlets(supply: Air, exhaust: Air, flows: tuple[Real, Real]) -> Inlets:
    """For these flows of dry air."""
    heats = flows[0] * supply.heat_capacity, flows[1] * exhaust.heat_capacity
    return Inlets(supply, exhaust, Rates(*flows, np.minimum(*flows)), Rates(*heats, np.minimum(*heats)))


def true_effectiveness(core: correlations.Core, membrane: Specimen, inlets: Inlets) -> tuple[Real, Real]:
    """Sensible and latent, by the ε-NTU correlations."""
    heat = correlations.sensible(core, inlets)
    return heat.effectiveness, correlations.latent(core, inlets, heat, membrane.resistance_at).effectiveness


def true_outlets(inlets: Inlets, eps_s: Real, eps_l: Real) -> tuple[Air, Air]:
    """The supply's and the exhaust's."""
    supply, exhaust, out = inlets.supply, inlets.exhaust, correlations.supply_outlet(inlets, eps_s, eps_l)
    warming = (supply.temperature - out.temperature) * inlets.heat.supply / inlets.heat.exhaust
    wetting = (supply.humidity_ratio - out.humidity_ratio) * inlets.mass.supply / inlets.mass.exhaust
    return out, Air(exhaust.temperature + warming, exhaust.humidity_ratio + wetting, exhaust.pressure)
