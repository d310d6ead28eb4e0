"""The open-cup method: a membrane's resistance is that of its cup less that of an open one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..ledger import Ledger
from ..physics.isotherms import resistance_coefficient
from ..steady.points import Point
from ..uncertainty.first_order import propagate, propagate_one, value_of
from ..uncertainty.fitting import fit_mean
from ..uncertainty.model import Array, Draw, Source
from .cup_points import CupPoint, reduce_point
from .inputs import Inputs
from .membranes import Properties, Transport

Specimen = Callable[[Draw], dict[str, Array]]
_SAME_AREA = 0.02
_SAME_CONDITIONS = 0.15  # of the difference in vapour pressure


@dataclass(frozen=True)
class CupView:
    points: list[str]


def reduce_cups(steady: list[Point], membranes: dict[str, Properties], inputs: Inputs, ledger: Ledger) -> CupView:
    points = [CupPoint(point, inputs) for point in steady]
    usable = [point for point in points if reduce_point(point, ledger)]
    blanks = [point for point in usable if not point.membrane and f"{point.id}.permeance" in ledger.estimates]
    open_cups = _OpenCups(blanks)
    for name, membrane in membranes.items():
        if own := [point for point in usable if point.membrane == name]:
            _reduce_membrane(own, open_cups, membrane, ledger)
    if any(point.inside == "water" and not point.contents_logged for point in usable):
        message = (
            "The water is taken at the air's temperature. Evaporation cools it, which lowers the permeance; an "
            "open cup cancels most of that in R_paper. Log T_water to allow for it."
        )
        ledger.find("info", "water-temperature", "cup", message)
    return CupView([point.id for point in points])


class _OpenCups:
    def __init__(self, blanks: list[CupPoint]) -> None:
        self._blanks = blanks
        self._means: dict[tuple[object, ...], Source] = {}

    def air_layers(self, point: CupPoint) -> Callable[[Draw], tuple[Array, Array]] | None:
        """The air's resistance inside and outside this cup, from the open cups of its size."""
        alike = [
            each for each in self._blanks if math.isclose(each.nominal_area, point.nominal_area, rel_tol=_SAME_AREA)
        ]
        alike = [each for each in alike if each.contents == point.contents] or alike
        if not alike:
            return None
        gaps_known = all(each.gap for each in (point, *alike))

        def gap(draw: Draw, cup: CupPoint) -> Array | float:
            return draw(cup.gap_resistance) if gaps_known else 0.0

        def beyond_gap(draw: Draw) -> Array:
            return np.transpose([1 / draw(each.cup).permeance - gap(draw, each) for each in alike])

        if (key := (gaps_known, *alike)) not in self._means:
            self._means[key] = fit_mean(f"open cup {alike[0].id}", beyond_gap, "Pa*m^2*s/kg")

        def layers(draw: Draw) -> tuple[Array, Array]:
            open_gap = sum(gap(draw, each) for each in alike) / len(alike)
            half = (draw(self._means[key]) + open_gap) / 2  # Nasif, Eq. 6
            return half + gap(draw, point) - open_gap, half

        return layers


def _specimen(point: CupPoint, layers: Callable[[Draw], tuple[Array, Array]], membrane: Properties) -> Specimen:
    def model(draw: Draw) -> dict[str, Array]:
        cup, (inner, outer) = draw(point.cup), draw(layers)
        faces = cup.faces(inner, outer)
        resistance = (faces[0].humidity_ratio - faces[1].humidity_ratio) / cup.flux
        outputs = {"R_paper": resistance, "membrane_permeance": 1 / cup.permeance - inner - outer}
        if membrane.isotherm and membrane.thickness:
            coefficient = resistance_coefficient(draw(membrane.isotherm), *faces)
            outputs["D_wm"] = resistance / coefficient / draw(membrane.thickness)
        return outputs  # the permeance and D_wm as their inverses

    return model


def _mean(prefix: str, specimens: list[Specimen], name: str) -> Source:
    """Over a membrane's cups, with the scatter between them."""
    return fit_mean(f"{prefix}.{name}", lambda draw: np.transpose([draw(each)[name] for each in specimens]))


def _reduce_membrane(points: list[CupPoint], open_cups: _OpenCups, membrane: Properties, ledger: Ledger) -> None:
    prefix = f"{membrane.id}.cup"
    for name in ("WVT", "permeance"):
        ledger.record_positive(f"{prefix}.{name}", propagate_one(_mean(prefix, [p.measured for p in points], name)))
    differences = [point.nominal_difference for point in points]
    if np.ptp(differences) > _SAME_CONDITIONS * np.abs(differences).max():
        message = (
            "These cups were run under different conditions, so their mean means little. Use each run's own "
            "results, or give each condition a membrane name of its own."
        )
        ledger.find("warning", "mixed-conditions", prefix, message)

    specimens = []
    for point in points:
        if f"{point.id}.permeance" not in ledger.estimates:
            ledger.withhold(f"{point.id}.R_paper", "The cup's flux is not resolved.")
        elif layers := open_cups.air_layers(point):
            specimens.append(_specimen(point, layers, membrane))
            ledger.record_positive(f"{point.id}.R_paper", propagate(specimens[-1])["R_paper"])
        else:
            message = (
                "With no usable open cup of the same area, the air's share of the resistance is not known, "
                "so there is no R_paper or D_wm. Add a run with blank = true."
            )
            ledger.find("warning", "no-blank", prefix, message)
    if specimens:
        _record_resistance(specimens, membrane, ledger)
    else:
        ledger.withhold(f"{prefix}.R_paper", "It needs a resolved flux and an open cup; see the findings.")


def _record_resistance(specimens: list[Specimen], membrane: Properties, ledger: Ledger) -> None:
    prefix = f"{membrane.id}.cup"
    resistance = _mean(prefix, specimens, "R_paper")
    status = ledger.record_positive(f"{prefix}.R_paper", propagate_one(resistance))
    inverse_permeance = _mean(prefix, specimens, "membrane_permeance")
    ledger.record_reciprocal(f"{prefix}.membrane_permeance", propagate_one(inverse_permeance))
    if status == "upper-bound":
        message = (
            "The covered cups cannot be told from the open one, so R_paper has only an upper bound and D_wm "
            "a lower one. Test a stack of layers, or more specimens."
        )
        ledger.find("warning", "bound", prefix, message)
    elif status == "unresolved":
        message = "The covered cup passes more water than the open one. Check which file is the blank, and the areas."
        ledger.find("warning", "impossible-state", prefix, message)
    positive = value_of(resistance) > 0
    if membrane.lacks_for_diffusivity:
        membrane.note_no_diffusivity(ledger)
    else:
        inverse = _mean(prefix, specimens, "D_wm")
        membrane.record_diffusivity(ledger, prefix, inverse)
        if positive:
            membrane.transports.append(Transport("D_wm from the cup test", inverse_diffusivity=inverse))
    if positive:
        membrane.transports.append(Transport("R_paper from the cup test", resistance=resistance))
