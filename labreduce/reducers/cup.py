"""The open-cup method: a membrane's resistance is that of its cup less that of an open one."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import numpy as np

from ..ledger import Ledger
from ..physics.cup import Cup
from ..physics.isotherms import resistance_coefficient
from ..physics.moist_air import Air
from ..steady.points import Point
from ..uncertainty.estimate import relative_difference
from ..uncertainty.first_order import nominal, propagate_one, value_of
from ..uncertainty.fitting import fit_mean
from ..uncertainty.model import Array, Draw
from .air import impossible_humidity
from .cup_blank import AirLayers, OpenCups
from .cup_points import CupPoint, reduce_point
from .inputs import Inputs, scale_of
from .membranes import Properties, Transport, explain_resistance, note_humidity_dependence

_SAME_CONDITIONS = 0.2  # of the difference in vapour pressure
_FASTER_THAN_OPEN = "The covered cup passes more water than the open one. Check which file is the blank, and the areas."


@dataclass(frozen=True)
class CupView:
    points: list[str]


def reduce_cups(steady: list[Point], membranes: dict[str, Properties], inputs: Inputs, ledger: Ledger) -> CupView:
    points = [CupPoint(point, inputs) for point in steady]
    usable = [point for point in points if reduce_point(point, ledger)]
    blanks = [point for point in usable if not point.membrane and f"{point.id}.permeance" in ledger.estimates]
    open_cups = OpenCups(blanks, ledger)
    for name, membrane in membranes.items():
        if own := [point for point in usable if point.membrane == name]:
            _reduce_membrane(own, open_cups, membrane, ledger)
    if any(point.inside == "water" for point in usable) and not any(point.contents_logged for point in usable):
        message = (
            "The water is taken at the air's temperature. Evaporation cools it, which lowers the permeance; an "
            "open cup cancels most of that in R_paper. Log T_water to allow for it."
        )
        ledger.find("info", "water-temperature", "cup", message)
    return CupView([point.id for point in points])


@dataclass(frozen=True, eq=False)
class _Specimen:
    """One covered cup, or the mean of several, with the air around its membrane."""

    cup: Callable[[Draw], Cup]
    layers: AirLayers
    membrane: Properties

    def state(self, draw: Draw) -> tuple[Array, Air, Air]:
        return draw(self.cup).flux, *draw(self.cup).faces(*draw(self.layers))

    def resistance(self, draw: Draw) -> Array:
        flux, inner, outer = draw(self.state)
        return (inner.humidity_ratio - outer.humidity_ratio) / flux

    def inverse_permeance(self, draw: Draw) -> Array:
        return 1 / draw(self.cup).permeance - draw(self.layers).sum(axis=0)

    def inverse_diffusivity(self, draw: Draw) -> Array:
        assert self.membrane.isotherm and self.membrane.thickness
        coefficient = resistance_coefficient(draw(self.membrane.isotherm), *draw(self.state)[1:])
        return draw(self.resistance) / coefficient / draw(self.membrane.thickness)

    def record(self, prefix: str, flux_resolved: bool, ledger: Ledger) -> list[Transport]:
        """Gives the ways in which a core can use this membrane."""
        membrane = self.membrane
        if condensing := impossible_humidity(lambda draw: draw(self.state)[1], "the specimen's inner face"):
            message = f"{condensing.split('. ')[0]}, so water condenses on it and there is no D_wm. Check T_water."
            ledger.find("warning", "impossible-state", membrane.id, message)
            ledger.withhold(f"{prefix}.D_wm", message)
            membrane = replace(membrane, isotherm=None)
        if not flux_resolved:
            membrane.record_barrier(ledger, f"{prefix}.R_paper", self.state)
            ledger.record_positive(
                f"{prefix}.membrane_permeance", propagate_one(lambda d: 1 / d(self.inverse_permeance))
            )
            return []
        permeance = propagate_one(lambda draw: draw(self.cup).permeance)
        ledger.record_positive(f"{prefix}.R_paper", propagate_one(self.resistance).over(permeance))
        ledger.record_reciprocal(f"{prefix}.membrane_permeance", propagate_one(self.inverse_permeance).over(permeance))
        transports = [
            Transport("tested", "R_paper from the cup test", resistance=self.resistance, result=f"{prefix}.R_paper")
        ]
        if not membrane.lacks_for_diffusivity:
            membrane.record_diffusivity(ledger, prefix, self.inverse_diffusivity, permeance)
            transports.insert(
                0, Transport("tested", "D_wm from the cup test", self.inverse_diffusivity, result=f"{prefix}.D_wm")
            )
        return transports if value_of(self.resistance) > 0 else []


def _mean_cup(prefix: str, points: list[CupPoint]) -> Callable[[Draw], Cup]:
    """A cup of the mean permeance in the mean conditions. All means come from it, and so share one scatter."""
    permeance = fit_mean(
        prefix, lambda draw: np.transpose([draw(p.cup).permeance for p in points]), scale_of("permeance")
    )

    def cup(draw: Draw) -> Cup:
        mean = Cup(*np.mean([astuple(draw(point.cup)) for point in points], axis=0))
        return replace(mean, flux=draw(permeance) * (mean.inside - mean.outside))

    return cup


def _under_like_conditions(points: list[CupPoint], prefix: str, ledger: Ledger) -> list[CupPoint]:
    first = points[0]
    alike = [p for p in points if abs(p.nominal_difference / first.nominal_difference - 1) <= _SAME_CONDITIONS]
    if others := [point.id for point in points if point not in alike]:
        message = (
            f"The conditions of {', '.join(others)} differ from those of {first.id}, so the membrane's means "
            "leave them out. They have results of their own."
        )
        ledger.find("warning", "mixed-conditions", prefix, message)
    return alike


def _check_humidity(points: list[CupPoint], prefix: str, ledger: Ledger) -> None:
    """The driest cup against the wettest, as a dry cup against a wet one."""
    if known := sorted((p for p in points if f"{p.id}.D_wm" in ledger.estimates), key=lambda p: p.nominal_humidity):
        dry, wet = (ledger.estimates[f"{point.id}.D_wm"] for point in (known[0], known[-1]))
        if relative_difference(wet, dry).is_no_chance():
            humidities = known[0].nominal_humidity, known[-1].nominal_humidity
            note_humidity_dependence(ledger, prefix, humidities, wet.value / dry.value)


def _reduce_membrane(points: list[CupPoint], open_cups: OpenCups, membrane: Properties, ledger: Ledger) -> None:
    prefix = f"{membrane.id}.cup"
    layers = {point: found for point in points if (found := open_cups.air_layers(point))}
    resolved = [point for point in points if f"{point.id}.permeance" in ledger.estimates]
    for point, around in layers.items():
        _Specimen(point.cup, around, membrane).record(point.id, point in resolved, ledger)
        if len(points) > 1 and point in resolved:
            explain_resistance(ledger, f"{point.id}.R_paper", _FASTER_THAN_OPEN)

    alike = _under_like_conditions(points, prefix, ledger)
    if len(alike) < len(points):
        _check_humidity(points, prefix, ledger)
    cup, direction = _mean_cup(prefix, alike), np.sign(alike[0].nominal_difference)
    ledger.record_positive(f"{prefix}.WVT", propagate_one(lambda draw: direction * draw(cup).flux))
    ledger.record_positive(f"{prefix}.permeance", propagate_one(lambda draw: draw(cup).permeance))
    if not all(point in layers for point in alike):
        for name in ("R_paper", "D_wm"):
            ledger.withhold(f"{prefix}.{name}", "It needs an open cup; see the findings.")
        return
    mean = _Specimen(cup, lambda draw: np.mean([draw(layers[point]) for point in alike], axis=0), membrane)
    flowing = any(point in resolved for point in alike) and nominal(cup).permeance[0] > 0
    membrane.transports += mean.record(prefix, flowing, ledger)
    explain_resistance(ledger, f"{prefix}.R_paper", _FASTER_THAN_OPEN)
    if membrane.lacks_for_diffusivity:
        membrane.note_no_diffusivity(ledger)
