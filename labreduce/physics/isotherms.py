"""Water uptake of a membrane against relative humidity."""

from dataclasses import dataclass

from .arrays import Real
from .moist_air import MOLAR_MASS_RATIO, Air, saturation_pressure, vapour_pressure


@dataclass(frozen=True)
class Isotherm:
    """θ = w_max / (1 − C + C/φ), kg/kg (Zhang and Niu, Eq. 6; Križo, Eq. 12)."""

    w_max: Real
    shape: Real  # the papers' C

    def uptake(self, rh: Real) -> Real:
        return self.w_max * rh / self._denominator(rh)

    def secant(self, rh: Real, other_rh: Real) -> Real:
        """Δθ/Δφ, in a form that becomes the tangent (Zhang and Niu, Eq. 28) where the two meet."""
        return self.w_max * self.shape / (self._denominator(rh) * self._denominator(other_rh))

    def _denominator(self, rh: Real) -> Real:
        return self.shape + (1 - self.shape) * rh


def resistance_coefficient(isotherm: Isotherm, face: Air, other_face: Air) -> Real:
    """ψ = Δω/Δθ between two faces at one temperature, so that R_m = ψ·δ/D_wm.

    With the same air on both faces this is Zhang and Niu's Eq. 30, but with the exact relation
    of φ to ω in place of their Eq. 21, which is 5 % off in hot, wet air.
    """
    ratios = (MOLAR_MASS_RATIO + face.humidity_ratio) * (MOLAR_MASS_RATIO + other_face.humidity_ratio)
    saturated = saturation_pressure(face.temperature)
    humidities = (vapour_pressure(each.humidity_ratio, each.pressure) / saturated for each in (face, other_face))
    return ratios * saturated / (MOLAR_MASS_RATIO * face.pressure) / isotherm.secant(*humidities)
