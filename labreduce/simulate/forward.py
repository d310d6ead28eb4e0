"""What each test would read, given the true properties. All in SI."""

from dataclasses import dataclass, replace

import numpy as np

from ..physics import core as correlations
from ..physics.arrays import Real, bisect
from ..physics.cup import Cup
from ..physics.exchanger import Inlets, Rates
from ..physics.flec import Cell, convective_coefficient, gap_resistance, membrane_faces
from ..physics.isotherms import Isotherm, resistance_coefficient
from ..physics.moist_air import Air, saturation_pressure, saturation_ratio


@dataclass(frozen=True)
class TrueMembrane:
    thickness: float
    diffusivity: float
    isotherm: Isotherm

    def flux(self, face: Air, other_face: Air) -> Real:
        uptakes = [self.isotherm.uptake(each.relative_humidity) for each in (face, other_face)]
        return self.diffusivity * (uptakes[0] - uptakes[1]) / self.thickness


@dataclass(frozen=True)
class TrueCell:
    area: float
    a: float  # k = a·(Q / 1 L/min)^b
    b: float
    air_diffusivity: float

    def outlet(self, inlet: Air, flow: Real, membrane: TrueMembrane | None = None, gap: float = 0.0) -> Air:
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

        def surplus(in_membrane: Real) -> Real:
            flux = cell(convective + in_gap + in_membrane).flux
            return membrane.flux(*membrane_faces(water, flux, in_gap, in_membrane)) - flux

        return cell(convective + in_gap + bisect(surplus, 0.0, 1e6)).outlet


def water_cup(room: Air, air_resistance: float, membrane: TrueMembrane | None = None) -> Cup:
    """`air_resistance` is the open cup's, in Pa m² s/kg."""
    saturated = saturation_pressure(room.temperature)
    outside = saturated * room.relative_humidity
    uncovered = Cup((saturated - outside) / air_resistance, saturated, outside, room.temperature, room.pressure)
    if membrane is None:
        return uncovered

    def shortfall(flux: Real) -> Real:
        return flux - membrane.flux(*replace(uncovered, flux=flux).faces(air_resistance / 2, air_resistance / 2))

    return replace(uncovered, flux=bisect(shortfall, 0.0, uncovered.flux))


def rig_outlets(
    core: correlations.Core, membrane: TrueMembrane, supply: Air, exhaust: Air, flows: tuple[Real, Real]
) -> tuple[Air, Air]:
    """The supply and the exhaust outlet for these flows of dry air, by the ε-NTU correlations."""
    heats = flows[0] * supply.heat_capacity, flows[1] * exhaust.heat_capacity
    inlets = Inlets(supply, exhaust, Rates(*flows, np.minimum(*flows)), Rates(*heats, np.minimum(*heats)))

    def resistance(face: Air) -> Real:
        return resistance_coefficient(membrane.isotherm, face, face) * membrane.thickness / membrane.diffusivity

    heat = correlations.sensible(core, inlets)
    moisture = correlations.latent(core, inlets, heat, resistance)
    out = correlations.supply_outlet(inlets, heat.effectiveness, moisture.effectiveness)
    warming = (supply.temperature - out.temperature) * heats[0] / heats[1]
    wetting = (supply.humidity_ratio - out.humidity_ratio) * flows[0] / flows[1]
    return out, Air(exhaust.temperature + warming, exhaust.humidity_ratio + wetting, exhaust.pressure)
