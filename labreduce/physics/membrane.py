"""How a membrane passes moisture. In both laws the flux is a difference of potential over a `barrier`.

With a `dependence`, the barrier is that at the dependence's own state, and changes away from it.
"""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from .arrays import Real
from .dependence import Dependence
from .isotherms import AnyIsotherm, resistance_coefficient
from .moist_air import MOLAR_MASS_RATIO, Air

_CLAPEYRON = 5294.0  # K (Zhang and Niu, Eq. 20); it steers the solver, and does not enter a result


@dataclass(frozen=True)
class Potential:
    value: Real
    by_humidity: Real  # its slope against the humidity ratio
    by_temperature: Real


@dataclass(frozen=True)
class FixedResistance:
    """J = Δω/R (Nasif, Eq. 26). It needs no isotherm, and a `dependence` is that of 1/R itself."""

    barrier: Real  # R, m²s/kg
    dependence: Dependence | None = None

    def resistance(self, face: Air, other_face: Air) -> Real:
        return self.barrier / mean_factor(self, face, other_face)

    def potential(self, face: Air) -> Potential:
        return Potential(face.humidity_ratio, 1.0, 0.0)

    def rise(self, rh: Real, temperature: Real) -> Real:
        """Of the potential with the relative humidity, but for a constant factor."""
        return 1.0


@dataclass(frozen=True)
class Diffusion:
    """J = D_wm·Δθ/δ (Zhang and Niu, Eq. 5)."""

    barrier: Real  # δ/D_wm, m²s/kg
    isotherm: AnyIsotherm
    dependence: Dependence | None = None

    def resistance(self, face: Air, other_face: Air) -> Real:
        coefficient = resistance_coefficient(self.isotherm, face, other_face)
        return self.barrier * coefficient / mean_factor(self, face, other_face)

    def potential(self, face: Air) -> Potential:
        """The uptake, which rises no further once the face is wet."""
        ratio, temperature = np.maximum(face.humidity_ratio, 1e-30), face.temperature
        rh = Air(temperature, ratio, face.pressure).relative_humidity
        held = np.minimum(rh, 1.0)
        by_log = np.where(rh < 1, held * self.rise(held, temperature), 0.0)
        return Potential(
            self.isotherm.uptake(held, temperature),
            by_log * MOLAR_MASS_RATIO / (ratio * (MOLAR_MASS_RATIO + ratio)),
            self.isotherm.warming(held, temperature) - by_log * _CLAPEYRON / temperature**2,
        )

    def rise(self, rh: Real, temperature: Real) -> Real:
        """dθ/dφ."""
        return self.isotherm.secant(rh, rh, temperature)


Law: TypeAlias = FixedResistance | Diffusion


def mean_factor(law: Law, face: Air, other_face: Air) -> Real:
    """The diffusivity averaged between two faces, over that which the barrier holds for."""
    if law.dependence is None:
        return 1.0
    temperature = (face.temperature + other_face.temperature) / 2
    humidities = face.relative_humidity, other_face.relative_humidity
    return law.dependence.mean_factor(*humidities, temperature, lambda rh: law.rise(rh, temperature))


def potentials(law: Law, face: Air, other_face: Air) -> tuple[Potential, Potential]:
    """Of both faces, scaled so that their difference is the flux times the barrier.

    The values take the mean diffusivity through the sheet. By Leibniz's rule each slope takes that at its own face.
    """
    plain = law.potential(face), law.potential(other_face)
    if (dependence := law.dependence) is None:
        return plain
    temperature = (face.temperature + other_face.temperature) / 2
    humidities = face.relative_humidity, other_face.relative_humidity
    mean = dependence.mean_factor(*humidities, temperature, lambda rh: law.rise(rh, temperature))
    near, far = (
        Potential(mean * each.value, local * each.by_humidity, local * each.by_temperature)
        for each, local in zip(plain, (dependence.factor(rh, temperature) for rh in humidities), strict=True)
    )
    return near, far


def about(law: Law, rh: Real, temperature: Real) -> Law:
    """The same law, with the barrier that it has at another state."""
    if (dependence := law.dependence) is None:
        return law
    barrier = law.barrier / dependence.factor(rh, temperature)
    return replace(law, barrier=barrier, dependence=dependence.about(rh, temperature))
