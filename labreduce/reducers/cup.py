"""The cup test: each specimen less its air, by an open cup or else by formulas; then each membrane's mean."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import numpy as np

from ..errors import listed
from ..ledger import Ledger
from ..physics.cup import Cup
from ..physics.moist_air import Air
from ..steady.points import Point
from ..uncertainty.estimate import exact, relative_difference
from ..uncertainty.first_order import nominal, propagate_one
from ..uncertainty.fitting import fit_mean
from ..uncertainty.model import Array, Draw, Source
from .cup_air import AirLayers, OpenCups, by_formulas
from .cup_points import CupPoint, reduce_point
from .cup_specimen import Specimen
from .cup_steps import record_air_steps, record_first_steps
from .inputs import Inputs, scale_of
from .membranes import Properties, Tested, explain_resistance, note_humidity_dependence

_SAME_CONDITIONS = 0.2  # of the difference in vapour pressure
_MOSTLY_AIR = 0.5
_NEGATIVE = {
    "open_cup": "The covered cup passes more water than the open one. Check which file is the blank, and the areas.",
    "formulas": "The still air and the surfaces alone resist more than the whole cup did. Check the gap, or run an "
    "open cup: in moving air the surfaces resist less than the formula has it.",
}


@dataclass(frozen=True)
class CupView:
    points: list[str]
    specimens: dict[str, dict[str, list[str]]]  # the points of each membrane, by the key of their mean

    @property
    def covered(self) -> list[str]:
        return [point for groups in self.specimens.values() for points in groups.values() for point in points]


def reduce_cups(steady: list[Point], membranes: dict[str, Properties], inputs: Inputs, ledger: Ledger) -> CupView:
    points = [CupPoint(point, inputs) for point in steady]
    usable = [point for point in points if reduce_point(point, ledger)]
    blanks = [point for point in usable if not point.membrane and f"{point.id}.permeance" in ledger.estimates]
    open_cups, specimens = OpenCups(blanks, ledger), {}
    for name, membrane in membranes.items():
        if own := [point for point in usable if point.membrane == name]:
            specimens[name] = _reduce_membrane(own, open_cups, membrane, ledger)
    if any(point.inside == "water" for point in usable) and not any(point.contents_logged for point in usable):
        message = (
            "The water is taken at the air's temperature. Evaporation cools it, which lowers the permeance; an "
            "open cup cancels most of that in R_paper. Log T_water to allow for it."
        )
        ledger.find("info", "water-temperature", "cup", message)
    return CupView([point.id for point in points], specimens)


def _mean_cup(prefix: str, points: list[CupPoint], layers: list[AirLayers]) -> Callable[[Draw], Cup]:
    """A cup of the mean permeance in the mean conditions. All means come from it, and so share one scatter."""

    def permeances(draw: Draw) -> Array:
        """Each with the mean air in place of its own, so that unlike gaps are no scatter."""
        own = np.transpose([draw(point.cup).permeance for point in points])
        if len(layers) < max(len(points), 2):
            return own
        air = np.transpose([draw(each).sum(axis=0) for each in layers])
        return own / (1 + own * (air.mean(axis=1, keepdims=True) - air))

    permeance = fit_mean(prefix, permeances, scale_of("permeance"), [point.run for point in points])

    def cup(draw: Draw) -> Cup:
        mean = Cup(*np.mean([astuple(draw(point.cup)) for point in points], axis=0))
        return replace(mean, flux=draw(permeance) * (mean.inside - mean.outside))

    return cup


def _specimen(cup: Callable[[Draw], Cup], layers: dict[CupPoint, AirLayers], membrane: Properties) -> Specimen:
    def mean(models: list[Source]) -> Source:
        return lambda draw: np.mean([draw(each) for each in models], axis=0)

    def no_edge(draw: Draw) -> Array:
        return np.zeros(draw.trials)

    edges = [point.edge(membrane.thickness) or no_edge for point in layers]
    return Specimen(cup, mean([*layers.values()]), mean(edges), mean([p.air_permeability for p in layers]), membrane)


def _by_conditions(points: list[CupPoint]) -> dict[str, list[CupPoint]]:
    """Under "cup", those like the first; under "cup_2", those like the first of the rest; and so on."""
    groups: dict[str, list[CupPoint]] = {}
    while points:
        usual = points[0].nominal_difference
        alike = [point for point in points if abs(point.nominal_difference / usual - 1) <= _SAME_CONDITIONS]
        groups[f"cup_{len(groups) + 1}" if groups else "cup"] = alike
        points = [point for point in points if point not in alike]
    return groups


def _check_humidity(points: list[CupPoint], prefix: str, ledger: Ledger) -> None:
    """The driest cup against the wettest, as a dry cup against a wet one."""
    if known := sorted((p for p in points if f"{p.id}.D_wm" in ledger.estimates), key=lambda p: p.nominal_humidity):
        dry, wet = (ledger.estimates[f"{point.id}.D_wm"] for point in (known[0], known[-1]))
        if relative_difference(wet, dry).is_no_chance():
            humidities = known[0].nominal_humidity, known[-1].nominal_humidity
            note_humidity_dependence(ledger, prefix, humidities, wet.value / dry.value)


def _reduce_specimen(point: CupPoint, open_cups: OpenCups, membrane: Properties, ledger: Ledger) -> list[AirLayers]:
    """Gives the ways to its air, of which it has used the first."""
    ways = [each for each in (open_cups.air_layers(point), by_formulas(point)) if each]
    if open_cups.like(point) and ways and ways[0].method != "open_cup":
        ways = []  # the gaps are in doubt
    if not ways and not open_cups.like(point):
        message = (
            "With no usable open cup of the same area and no gap, the air's share of the resistance is not known, so "
            "there is no R_paper or D_wm. Run an open cup, as a run with blank = true; or give the air under the "
            'specimen, like gap = "15 ± 0.5 mm".'
        )
        ledger.find("warning", "no-blank", f"{membrane.id}.cup", message)
    if point.masked and not membrane.thickness:
        message = f"The masked edge is not allowed for: that needs a thickness under {membrane.table}."
        ledger.find("warning", "no-thickness", f"{membrane.id}.cup", message)
    if edge := point.edge(membrane.thickness):
        ledger.record(f"{point.id}.edge_excess", propagate_one(edge))
    if resolved := f"{point.id}.permeance" in ledger.estimates:
        record_first_steps(point, ledger)
        for layers in ways:
            record_air_steps(point, layers, edge, ledger)
    if ways:
        _specimen(point.cup, {point: ways[0]}, membrane).record(point.id, resolved, ledger)
    return ways


def _reduce_membrane(
    points: list[CupPoint], open_cups: OpenCups, membrane: Properties, ledger: Ledger
) -> dict[str, list[str]]:
    ways = {point: _reduce_specimen(point, open_cups, membrane, ledger) for point in points}
    resolved = [point for point in points if f"{point.id}.permeance" in ledger.estimates]
    for point in (each for each in resolved if ways[each] and len(points) > 1):
        explain_resistance(ledger, f"{point.id}.R_paper", _NEGATIVE[ways[point][0].method])

    groups = _by_conditions(points)
    for key, alike in groups.items():
        _record_mean(key, {point: ways[point] for point in alike}, membrane, ledger)
        if key != "cup":
            message = (
                f"The conditions of {listed([point.id for point in alike])} differ from those of {points[0].id}, so "
                f"they have a mean of their own, {key}. A core uses that of the run which is listed first."
            )
            ledger.find("info", "mixed-conditions", f"{membrane.id}.cup", message)
    if len(groups) > 1:
        _check_humidity(points, f"{membrane.id}.cup", ledger)
    if membrane.lacks_for_diffusivity and any(ways.values()):
        membrane.note_no_diffusivity(ledger)
    return {key: [point.id for point in alike] for key, alike in groups.items()}


def _record_mean(key: str, ways: dict[CupPoint, list[AirLayers]], membrane: Properties, ledger: Ledger) -> None:
    prefix, alike = f"{membrane.id}.{key}", list(ways)
    cup = _mean_cup(prefix, alike, [ways[point][0] for point in alike if ways[point]])
    direction = np.sign(alike[0].nominal_difference)
    ledger.record_positive(f"{prefix}.WVT", propagate_one(lambda draw: direction * draw(cup).flux))
    ledger.record_positive(f"{prefix}.permeance", propagate_one(lambda draw: draw(cup).permeance))
    _record_scatter(alike, prefix, ledger)
    if not all(ways[point] for point in alike):
        for name in ("R_paper", "D_wm"):
            ledger.withhold(f"{prefix}.{name}", "It needs an open cup or the gap; see the findings.")
        state = nominal(cup)
        membrane.tested[key] = _tested(alike, *state.faces(0.0, 0.0), "air layers not removed")
        return
    mean, method = _specimen(cup, {point: ways[point][0] for point in alike}, membrane), ways[alike[0]][0].method
    flowing = any(f"{point.id}.permeance" in ledger.estimates for point in alike) and nominal(cup).permeance[0] > 0
    membrane.transports += mean.record(prefix, flowing, ledger)
    how = "less an open cup" if method == "open_cup" else "less still air and surfaces"
    membrane.tested[key] = _tested(alike, *nominal(mean.state)[1:], how)
    explain_resistance(ledger, f"{prefix}.R_paper", _NEGATIVE[method])
    _tell_air(prefix, method, ledger)
    if flowing and all(len(ways[point]) == 2 for point in alike):
        _compare_ways(mean, _specimen(cup, {point: ways[point][1] for point in alike}, membrane), prefix, ledger)


def _tested(points: list[CupPoint], inner: Air, outer: Air, how: str) -> Tested:
    room = np.mean([nominal(point.room).relative_humidity for point in points])
    return Tested.between(
        [inner, outer], [point.id for point in points], f"{points[0].contents} against {100 * room:.0f} %RH, {how}"
    )


def _record_scatter(points: list[CupPoint], prefix: str, ledger: Ledger) -> None:
    """Between the specimens' own permeances where they have them, else between their cups'."""
    name = (
        "membrane_permeance" if all(f"{p.id}.membrane_permeance" in ledger.estimates for p in points) else "permeance"
    )
    runs: dict[str, list[float | None]] = {}
    for point in points:
        runs.setdefault(point.run, []).append(ledger.results[f"{point.id}.{name}"].value)
    ledger.record(f"{prefix}.specimens", exact(len(runs)))
    if len(runs) > 1 and all(f"{point.id}.{name}" in ledger.estimates for point in points):
        means = np.array([np.mean(np.array(own)) for own in runs.values()])
        ledger.record(f"{prefix}.scatter", exact(float(means.std(ddof=1) / means.mean())))


def _tell_air(prefix: str, method: str, ledger: Ledger) -> None:
    if not (share := ledger.estimates.get(f"{prefix}.air_share")) or f"{prefix}.R_paper" not in ledger.estimates:
        return
    if method == "formulas" and share.value > _MOSTLY_AIR:
        message = (
            f"Air is {100 * share.value:.0f} % of the measured resistance, and is taken off by formulas whose value "
            "for the surfaces is a rule of thumb. Run an open cup beside it."
        )
        ledger.find("warning", "mostly-air", prefix, message)
    elif share.value > _MOSTLY_AIR:
        message = f"Air is {100 * share.value:.0f} % of the measured resistance. A stack of layers would lower that."
        ledger.find("info", "mostly-air", prefix, message)


def _compare_ways(by_open_cup: Specimen, by_formula: Specimen, prefix: str, ledger: Ledger) -> None:
    permeance = propagate_one(lambda draw: draw(by_formula.cup).permeance)
    ledger.record_positive(f"{prefix}.formulas.R_paper", propagate_one(by_formula.resistance).over(permeance))
    difference = propagate_one(lambda draw: draw(by_formula.resistance) - draw(by_open_cup.resistance))
    ledger.record(f"{prefix}.formulas.difference.R_paper", difference)
    if not (difference.finite and difference.u):
        return
    ledger.record(f"{prefix}.formulas.R_paper.En", exact(difference.value / difference.expanded()))
    message = (
        f"The formulas for still air and surfaces put R_paper {abs(difference.value):.3g} m²s/kg "
        f"{'above' if difference.value > 0 else 'below'} the open cup's, {{}} their 95 % uncertainty of "
        f"{difference.expanded():.2g}. The open cup's is used."
    )
    if difference.differs_from_zero:
        advice = " Check the gaps and T_water; air that moves in the open cup or over both does this too."
        ledger.find(
            "warning" if difference.is_no_chance() else "info", "cup-methods", prefix, message.format("beyond") + advice
        )
    else:
        ledger.find("info", "cup-methods", prefix, message.format("within"))
