"""How a membrane passes moisture. In both laws the flux is a difference of potential over a `barrier`."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .arrays import Real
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
    """J = Δω/R (Nasif, Eq. 26)."""

    barrier: Real  # R, m²s/kg

    def resistance(self, face: Air, other_face: Air) -> Real:
        return self.barrier

    def potential(self, face: Air) -> Potential:
        return Potential(face.humidity_ratio, 1.0, 0.0)


@dataclass(frozen=True)
class Diffusion:
    """J = D_wm·Δθ/δ (Zhang and Niu, Eq. 5)."""

    barrier: Real  # δ/D_wm, m²s/kg
    isotherm: AnyIsotherm

    def resistance(self, face: Air, other_face: Air) -> Real:
        return self.barrier * resistance_coefficient(self.isotherm, face, other_face)

    def potential(self, face: Air) -> Potential:
        """The uptake, which rises no further once the face is wet."""
        ratio, temperature = np.maximum(face.humidity_ratio, 1e-30), face.temperature
        rh = Air(temperature, ratio, face.pressure).relative_humidity
        held = np.minimum(rh, 1.0)
        by_log = np.where(rh < 1, held * self.isotherm.secant(held, held, temperature), 0.0)
        return Potential(
            self.isotherm.uptake(held, temperature),
            by_log * MOLAR_MASS_RATIO / (ratio * (MOLAR_MASS_RATIO + ratio)),
            self.isotherm.warming(held, temperature) - by_log * _CLAPEYRON / temperature**2,
        )


Law: TypeAlias = FixedResistance | Diffusion
