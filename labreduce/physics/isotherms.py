"""Water uptake of a membrane against relative humidity."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import exprel

from .arrays import Real
from .moist_air import MOLAR_MASS_RATIO, Air, saturation_pressure, vapour_pressure

_DRIEST, _WETTEST = 1e-30, 1 - 1e-9


@dataclass(frozen=True)
class Isotherm:
    """θ = w_max / (1 − C + C/φ), kg/kg, at any temperature (Zhang and Niu, Eq. 6; Križo, Eq. 12)."""

    w_max: Real
    shape: Real  # the papers' C

    def uptake(self, rh: Real, temperature: Real = None) -> Real:
        return self.w_max * rh / self._denominator(rh)

    def secant(self, rh: Real, other_rh: Real, temperature: Real = None) -> Real:
        """Δθ/Δφ, in a form that becomes the tangent (Zhang and Niu, Eq. 28) where the two meet."""
        return self.w_max * self.shape / (self._denominator(rh) * self._denominator(other_rh))

    def warming(self, rh: Real, temperature: Real) -> Real:
        """∂θ/∂T at one relative humidity."""
        return 0.0

    def _denominator(self, rh: Real) -> Real:
        return self.shape + (1 - self.shape) * rh


@dataclass(frozen=True)
class DubininRadushkevich:
    """θ = w_max·exp(−γ·(T·ln φ)²), kg/kg (Zhang and Jiang, Eq. 8, whose C₀ is w_max times the density)."""

    w_max: Real
    shape: Real  # γ, 1/K²

    def uptake(self, rh: Real, temperature: Real) -> Real:
        return self.w_max * np.exp(-self.shape * (temperature * _log(rh)) ** 2)

    def secant(self, rh: Real, other_rh: Real, temperature: Real) -> Real:
        wetter, drier = _log(np.maximum(rh, other_rh)), _log(np.minimum(rh, other_rh))
        rate = -self.shape * temperature**2 * (wetter + drier)
        by_log = self.uptake(np.exp(wetter), temperature) * rate * exprel(-rate * (wetter - drier))
        return by_log / (np.exp(wetter) * exprel(drier - wetter))

    def warming(self, rh: Real, temperature: Real) -> Real:
        return -2 * self.shape * temperature * _log(rh) ** 2 * self.uptake(rh, temperature)


def _log(rh: Real) -> Real:
    """Past saturation the formula would fall again."""
    return np.log(np.clip(rh, _DRIEST, _WETTEST))


AnyIsotherm: TypeAlias = Isotherm | DubininRadushkevich
ISOTHERMS: dict[str, type[AnyIsotherm]] = {"one-constant": Isotherm, "dubinin-radushkevich": DubininRadushkevich}


def resistance_coefficient(isotherm: AnyIsotherm, face: Air, other_face: Air) -> Real:
    """ψ = Δω/Δθ between two faces at one temperature, so that R_m = ψ·δ/D_wm.

    With the same air on both faces this is Zhang and Niu's Eq. 30, but with the exact relation
    of φ to ω in place of their Eq. 21, which is 5 % off in hot, wet air.
    """
    ratios = (MOLAR_MASS_RATIO + face.humidity_ratio) * (MOLAR_MASS_RATIO + other_face.humidity_ratio)
    saturated = saturation_pressure(face.temperature)
    rh, other_rh = (vapour_pressure(each.humidity_ratio, each.pressure) / saturated for each in (face, other_face))
    return ratios * saturated / (MOLAR_MASS_RATIO * face.pressure) / isotherm.secant(rh, other_rh, face.temperature)
