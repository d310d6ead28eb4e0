"""A core's effectiveness by the ε-NTU correlations of Zhang and Niu (2002)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Real, root_between
from .effectiveness import effectiveness
from .exchanger import Inlets
from .moist_air import Air, saturation_ratio, thermal_conductivity

PLATES_NUSSELT = 7.541  # fully developed laminar flow, both walls at one temperature
USUAL_LEWIS_FACTOR = 0.85 ** (-2 / 3)


@dataclass(frozen=True)
class Core:
    shares: Mapping[str, float]
    area: Real
    hydraulic_diameter: Real
    nusselt: Real
    lewis_factor: Real  # k·c_p/h
    wall_resistance: Real = 0.0  # δ/λ, m²K/W


@dataclass(frozen=True)
class Sensible:
    heat_coefficient: Real  # h, W/(m² K), on either side
    ntu: Real
    effectiveness: Real


@dataclass(frozen=True)
class Latent:
    face: Air  # at the membrane's supply side
    alpha: Real
    beta: Real
    ntu: Real
    effectiveness: Real


def sensible(core: Core, inlets: Inlets) -> Sensible:
    """Eq. 15 and 16, with the air's conductivity at the mean of the inlets."""
    mean_temperature = (inlets.supply.temperature + inlets.exhaust.temperature) / 2
    h = core.nusselt * thermal_conductivity(mean_temperature) / core.hydraulic_diameter
    ntu = core.area / (2 / h + core.wall_resistance) / inlets.heat.smaller
    return Sensible(h, ntu, effectiveness(core.shares, ntu, inlets.heat.ratio))


def latent(core: Core, inlets: Inlets, heat: Sensible, membrane_resistance: Callable[[Air], Real]) -> Latent:
    """Eq. 26 to 40, solved for the humidity at the supply face, on which the resistance depends.

    Each stream is taken at the mean of its inlet and outlet, and the membrane midway between the
    two in temperature. The face is held at saturation at most.
    """
    supply, exhaust, mass = inlets.supply, inlets.exhaust, inlets.mass
    k = core.lewis_factor * heat.heat_coefficient / ((supply.heat_capacity + exhaust.heat_capacity) / 2)
    power = heat.effectiveness * inlets.heat.smaller * inlets.difference("temperature")
    shift = power * (1 / inlets.heat.exhaust - 1 / inlets.heat.supply) / 4
    temperature = (supply.temperature + exhaust.temperature) / 2 + shift
    saturated = saturation_ratio(temperature, supply.pressure)

    def given(guess: Real) -> Latent:
        water = guess * mass.smaller * inlets.difference("humidity_ratio")
        ratio = supply.humidity_ratio - water / (2 * mass.supply) - water / (core.area * k)  # Eq. 23
        face = Air(temperature, np.clip(ratio, 0, saturated), supply.pressure)
        resistance = membrane_resistance(face)
        ntu = core.area / (2 / k + resistance) / mass.smaller
        return Latent(face, resistance * k / 2, ntu / heat.ntu, ntu, effectiveness(core.shares, ntu, mass.ratio))

    return given(root_between(lambda guess: guess - given(guess).effectiveness, 0.0, 1.0))


def supply_outlet(inlets: Inlets, eps_s: Real, eps_l: Real) -> Air:
    supply = inlets.supply
    cooling = eps_s * inlets.heat.smaller / inlets.heat.supply * inlets.difference("temperature")
    drying = eps_l * inlets.mass.smaller / inlets.mass.supply * inlets.difference("humidity_ratio")
    return Air(supply.temperature - cooling, supply.humidity_ratio - drying, supply.pressure)


def total_effectiveness(inlets: Inlets, eps_s: Real, eps_l: Real) -> Real:
    """Eq. 11 on the predicted outlet, so that it compares with the measured one; Eq. 13 drops a term."""
    change = inlets.supply.enthalpy - supply_outlet(inlets, eps_s, eps_l).enthalpy
    return inlets.mass.supply * change / (inlets.mass.smaller * inlets.difference("enthalpy"))
