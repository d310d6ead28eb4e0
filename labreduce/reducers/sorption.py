"""Fits w_max and C to a table of uptake against humidity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..ledger import Ledger
from ..physics.isotherms import Isotherm
from ..steady.points import Point
from ..uncertainty.first_order import nominal, propagate
from ..uncertainty.fitting import Fit, Residuals, fit
from ..uncertainty.model import Array, Draw
from .curves import Curve, curve
from .fit_checks import FitNames, check_fit
from .inputs import Inputs, scale_of
from .membranes import ON_CARD, Properties

_FEWEST_HUMIDITIES = 3
_POOR_FIT = 0.05  # scatter about the curve, as a share of the largest uptake
_CAUSES = "A D_wm that uses it is doubtful. Look for a step, a mistyped row, or sorption and desorption in one table."
_SHORT_RANGE = 0.8
_SCATTER_ALONE = "The uncertainty is the scatter about the fit alone."


@dataclass(frozen=True)
class IsothermView:
    membrane: str
    humidity: Array
    uptake: Array
    fitted: Curve | None


def reduce_sorption(points: list[Point], membrane: Properties, inputs: Inputs, ledger: Ledger) -> IsothermView:
    """Gives `membrane` the fitted isotherm, unless it has a typed one."""
    prefix = f"{membrane.id}.sorption"
    humidities, uptakes = ([inputs.reading(point, name) for point in points] for name in ("RH", "uptake"))
    humidity, uptake = (array[0] for array in nominal(lambda draw: (draw.stack(humidities), draw.stack(uptakes))))

    def problem(draw: Draw) -> Residuals:
        rh, measured = draw.stack(humidities), draw.stack(uptakes)
        return lambda p: measured - Isotherm(np.exp(p[:, :1]), np.exp(p[:, 1:])).uptake(rh)

    fault, runs = _fault_in_table(humidity, uptake), [point.log.run.id for point in points]
    guess = [] if fault else [np.log(uptake.max() / humidity.max()), 0.0]
    fitted = None if fault else fit(prefix, problem, guess, scale_of("w_max"), runs)
    if fitted is None or not fitted.converged:
        fault = fault or "The one-constant isotherm cannot follow these points. Check them in the report's figure."
        for run_id in dict.fromkeys(runs):
            ledger.find("error", "no-isotherm", run_id, fault)
        for name in ("w_max", "C"):
            ledger.withhold(f"{prefix}.{name}", fault)
        return IsothermView(membrane.name, humidity, uptake, None)
    isotherm = _model_of(fitted)
    calibrated = any(series.channel.instrument for series in points[0].log.series.values())
    constants = propagate(lambda draw: {"w_max": draw(isotherm).w_max, "C": draw(isotherm).shape})
    note = "" if calibrated else _SCATTER_ALONE
    for name, estimate in constants.items():
        if constants["C"].value > 1:  # the data hold a rising curve by its inverses, and may set no upper limit
            ledger.record_reciprocal(f"{prefix}.{name}", estimate.reciprocal(), note)
        else:
            ledger.record_positive(f"{prefix}.{name}", estimate, note)
    names = FitNames(prefix, "the isotherm", "the largest uptake", float(uptake.max()), _CAUSES)
    check_fit(fitted, _POOR_FIT, names, [point.id for point in points], ledger)
    _check_range(humidity, prefix, ledger)
    if membrane.isotherm and membrane.isotherm_origin != ON_CARD:
        ledger.find("info", "typed-wins", prefix, "The models use the typed isotherm, not this fitted one.")
    else:
        membrane.isotherm, membrane.isotherm_origin = isotherm, "fitted to the sorption table"
    band = curve(lambda draw, rh: draw(isotherm).uptake(rh[:, None]).T, 0.0, 1.0, 50)
    return IsothermView(membrane.name, humidity, uptake, band)


def _model_of(fitted: Fit) -> Callable[[Draw], Isotherm]:
    """The fit is in logarithms, which keeps both constants above zero."""
    return lambda draw: Isotherm(*np.exp(draw(fitted)).T)


def _fault_in_table(humidity: Array, uptake: Array) -> str | None:
    if len(np.unique(humidity[humidity > 0].round(3))) < _FEWEST_HUMIDITIES:
        return f"An isotherm needs uptakes at {_FEWEST_HUMIDITIES} humidities or more above zero. Add rows."
    if humidity.max() < 0.02:
        return 'Every humidity is below 2 %RH. If the column holds fractions, give it unit = "1".'
    if humidity.max() > 1.03:
        return f"The table reaches {100 * humidity.max():.0f} %RH, beyond saturation. Check its humidity column."
    if uptake.max() <= 0 or np.cov(humidity, uptake)[0, 1] <= 0:
        return "The uptake does not rise with the humidity. Check that the column is the gain over the dry mass."
    return None


def _check_range(humidity: Array, prefix: str, ledger: Ledger) -> None:
    if humidity.max() < _SHORT_RANGE:
        message = (
            f"The table ends at {100 * humidity.max():.0f} %RH, so w_max and the wetter part of the curve are "
            "extrapolated. Measure up to 90 %RH."
        )
        ledger.find("warning", "extrapolated", prefix, message)
