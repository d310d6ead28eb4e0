"""D_va and D_wm from one fit to all of a membrane's points.

On a curved isotherm R_m changes with the gap, so the slope of R_T is not the gap's alone. This fit
models that change, and so is free of the regression's bias. It takes D_wm as constant.
"""

from ..ledger import Ledger
from ..physics.isotherms import resistance_coefficient
from ..uncertainty.first_order import propagate_one, value_of
from ..uncertainty.fitting import Fit, Residuals, fit
from ..uncertainty.model import Array, Draw
from .flec_blank import ConvectiveLaw
from .flec_gap import STILL_AIR_NOTE, by_gap, still_air
from .flec_points import Series
from .flec_split import split
from .inputs import Inputs
from .membranes import Properties, Transport

# The parameters are δ/D_wm and 1/D_va: R_T is nearly linear in them, and stays so through R_m = 0.
_MEMBRANE_SCALE = 1e3  # m²s/kg
_AIR_SCALE = 4e4  # s/m²
_LACK_OF_FIT = 0.01  # of R_T
_BIAS_WORTH_TELLING = 0.05


def fit_jointly(series: Series, law: ConvectiveLaw, membrane: Properties, inputs: Inputs, ledger: Ledger) -> None:
    isotherm, thickness, prefix = membrane.isotherm, membrane.thickness, f"{membrane.id}.flec_joint"
    assert isotherm and thickness
    assumed = still_air(series.points, inputs) if len(by_gap(series.points)) == 1 else None

    def inverse_air(draw: Draw, parameters: Array) -> Array:
        return draw(assumed) if assumed else _AIR_SCALE * parameters[:, 1]

    def problem(draw: Draw) -> Residuals:
        def residuals(parameters: Array) -> Array:
            parts = split(draw, series, law, inverse_air(draw, parameters))
            coefficient = resistance_coefficient(draw(isotherm), *parts.faces)
            return (parts.membrane - _MEMBRANE_SCALE * parameters[:, 0] * coefficient).T

        return residuals

    fitted = fit(prefix, problem, [1.0] if assumed else [1.0, 1.0], "m^2*s/kg")

    def inverse_diffusivity(draw: Draw) -> Array:
        return _MEMBRANE_SCALE * draw(fitted)[:, 0] / draw(thickness)

    air = propagate_one(lambda draw: inverse_air(draw, draw(fitted)))
    air_status = ledger.record_reciprocal(f"{prefix}.D_va", air, STILL_AIR_NOTE if assumed else "")
    if air_status == "unresolved":
        message = "The joint fit finds no D_va above zero. Check each run's gap and file, and the isotherm."
        ledger.find("warning", "poor-fit", prefix, message)
        ledger.withhold(f"{prefix}.D_wm", message)
        return
    membrane.record_diffusivity(ledger, prefix, inverse_diffusivity)
    if value_of(inverse_diffusivity) > 0:
        membrane.transports.append(Transport("D_wm from the FLEC joint fit", inverse_diffusivity))
    _judge(fitted, series, membrane, ledger)


def _judge(fitted: Fit, series: Series, membrane: Properties, ledger: Ledger) -> None:
    prefix = f"{membrane.id}.flec_joint"
    total = value_of(lambda draw: (1 / draw(series.cell).conductance).mean(axis=0))
    if fitted.excess_scatter > _LACK_OF_FIT * total:
        message = (
            f"The points scatter about the joint fit by {fitted.excess_scatter:.2g} m²s/kg more than the instruments "
            "explain; the uncertainty includes that. D_wm may depend on humidity, or a gap may be mistyped."
        )
        ledger.find("warning", "poor-fit", prefix, message)
    joint, steps = (ledger.estimates.get(f"{membrane.id}.{way}.D_wm") for way in ("flec_joint", "flec"))
    if joint and steps and abs(bias := steps.value / joint.value - 1) > _BIAS_WORTH_TELLING:
        message = (
            f"The published steps put D_wm {100 * abs(bias):.0f} % {'above' if bias > 0 else 'below'} the joint "
            "fit. Their regression on the gap is biased when the isotherm is curved: quote the joint fit."
        )
        ledger.find("info", "regression-bias", prefix, message)
