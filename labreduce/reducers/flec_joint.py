"""D_va and D_wm from one fit to all of a membrane's points.

On a curved isotherm R_m changes with the gap, so the slope of R_T is not the gap's alone. This fit
models that change, and so is free of the regression's bias. It takes D_wm as constant.
"""

import math

from ..ledger import Ledger
from ..physics.isotherms import resistance_coefficient
from ..uncertainty.diagnostics import trend
from ..uncertainty.first_order import nominal, propagate_one, value_of
from ..uncertainty.fitting import Fit, Residuals, fit
from ..uncertainty.model import Array, Draw, Source
from .fit_checks import FitNames, check_fit
from .flec_blank import ConvectiveLaw
from .flec_gap import by_gap, record_air_diffusivity
from .flec_points import Series
from .flec_split import Split, split
from .inputs import scale_of
from .membranes import Properties, Transport, note_humidity_dependence

# The parameters are δ/D_wm and 1/D_va: R_T is nearly linear in them, and stays so through R_m = 0.
_MEMBRANE_SCALE = 1e3  # m²s/kg
_AIR_SCALE = 4e4  # s/m²
_LACK_OF_FIT = 0.01  # of R_T
_CAUSES = "D_wm may depend on humidity, the specimens may differ, or a gap may be mistyped."
_LEAST_TREND = 0.001  # of R_T
_BIAS_WORTH_TELLING = 0.05


def fit_jointly(series: Series, law: ConvectiveLaw, still_air: Source, membrane: Properties, ledger: Ledger) -> None:
    isotherm, thickness, prefix = membrane.isotherm, membrane.thickness, f"{membrane.id}.flec_joint"
    assert isotherm and thickness

    def solve(free_air: bool) -> Fit:
        def problem(draw: Draw) -> Residuals:
            def residuals(parameters: Array) -> Array:
                parts = split(draw, series, law, _AIR_SCALE * parameters[:, 1] if free_air else draw(still_air))
                coefficient = resistance_coefficient(draw(isotherm), *parts.faces)
                return (parts.membrane - _MEMBRANE_SCALE * parameters[:, 0] * coefficient).T

            return residuals

        return fit(prefix, problem, [1.0, 1.0] if free_air else [1.0], scale_of("R_T"), series.runs)

    both = solve(free_air=True) if len(by_gap(series.points)) > 1 else None
    measured = (lambda draw: _AIR_SCALE * draw(both)[:, 1]) if both else None
    resolved = record_air_diffusivity(prefix, measured, still_air, ledger) is measured
    fitted = both if both and resolved else solve(free_air=False)

    def inverse_diffusivity(draw: Draw) -> Array:
        return _MEMBRANE_SCALE * draw(fitted)[:, 0] / draw(thickness)

    membrane.record_diffusivity(ledger, prefix, inverse_diffusivity, propagate_one(series.conductance))
    if value_of(inverse_diffusivity) > 0:
        membrane.transports.append(Transport("D_wm from the FLEC joint fit", inverse_diffusivity))
        inverse_air = measured if measured and resolved else still_air
        _check_humidity(fitted, nominal(lambda draw: split(draw, series, law, draw(inverse_air))), prefix, ledger)
    names = FitNames(prefix, "the joint fit", "R_T", series.total_resistance, _CAUSES)
    check_fit(fitted, _LACK_OF_FIT, names, series.ids, ledger)


def _check_humidity(fitted: Fit, parts: Split, prefix: str, ledger: Ledger) -> None:
    """Tests one more term in the fit: 1/D_wm as a straight line in the humidity of the membrane."""
    humidity, resistance = parts.humidity[:, 0], parts.membrane[:, 0]
    least = _LEAST_TREND * float((parts.convective + parts.gap + parts.membrane).mean())
    if rise := trend(fitted, resistance * (humidity - humidity.mean()), least):
        low, high = float(humidity.min()), float(humidity.max())
        note_humidity_dependence(ledger, prefix, (low, high), math.exp(-rise * (high - low)))


def note_regression_bias(membrane: Properties, ledger: Ledger) -> None:
    joint, steps = (ledger.estimates.get(f"{membrane.id}.{way}.D_wm") for way in ("flec_joint", "flec"))
    if joint and steps and abs(bias := steps.value / joint.value - 1) > _BIAS_WORTH_TELLING:
        message = (
            f"The published steps put D_wm {100 * abs(bias):.0f} % {'above' if bias > 0 else 'below'} the joint "
            "fit. Their regression on the gap is biased when the isotherm is curved: quote the joint fit."
        )
        ledger.find("info", "regression-bias", f"{membrane.id}.flec_joint", message)
