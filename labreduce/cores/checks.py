"""Findings about a core's points: a correlation beyond its range, condensation, and a grid that falls short."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..errors import listed
from ..findings import Level
from ..ledger import Ledger
from ..physics.ducts import ASPECTS
from ..physics.exchanger import STREAMS
from ..physics.grid_accuracy import GRID_ERROR, MOST_CELLS
from ..physics.nusselt import CORRELATIONS, LAMINAR
from ..physics.pressure_drop import TURBULENT
from ..uncertainty.first_order import nominal
from .geometry import USUAL_PITCH
from .grid_model import GridModel

_LARGEST_DROP = 0.05


@dataclass(frozen=True)
class Doubt:
    code: str
    fault: str
    remedy: str


def doubts(grid: GridModel) -> dict[Doubt, str]:
    """With how far it goes at this point."""
    return _ranges(grid) | _pressure(grid) | _wetness(grid) | _accuracy(grid)


def report_doubts(
    grids: Mapping[str, GridModel], where: str, ledger: Ledger, level: Level = "warning", told: Collection[Doubt] = ()
) -> None:
    """One finding for each doubt, which names the points that it concerns."""
    points: dict[Doubt, list[str]] = defaultdict(list)
    for name, grid in grids.items():
        for doubt, extent in doubts(grid).items():
            points[doubt].append(f"{name} ({extent})" if extent else name)
    for doubt, names in points.items():
        if doubt not in told:
            ledger.find(level, doubt.code, where, f"{doubt.fault} at {listed(names)}. {doubt.remedy}")


def _ranges(grid: GridModel) -> dict[Doubt, str]:
    settings, films, found = grid.operation.model.settings, nominal(grid.operation.films), {}
    flows = [getattr(films, stream).flow for stream in STREAMS] if settings.has_passages else []
    correlation = CORRELATIONS[settings.nusselt] if isinstance(settings.nusselt, str) else None
    for limit in correlation.limits if correlation else ():
        values = [np.squeeze(getattr(flow, limit.attribute)) for flow in flows]
        if correlation and (beyond := [each for each in values if not limit.low <= each <= limit.high]):
            ends = {"from": limit.low, "up to": limit.high}
            span = " ".join(f"{word} {end:g}" for word, end in ends.items() if 0 < end < math.inf)
            fault = f"Nu follows {correlation.title}, which holds for {limit.name} {span}. It is used outside that"
            remedy = "u does not hold its error there. Choose another under nusselt, or type a number."
            found[Doubt("correlation-range", fault, remedy)] = f"{beyond[0]:.4g}"
    if changing := [flow.reynolds[0] for flow in flows if LAMINAR < flow.reynolds[0] < TURBULENT]:
        fault = f"The flow is neither laminar nor turbulent, with Re from {LAMINAR:g} to {TURBULENT:g},"
        remedy = "The friction is interpolated between the two, and the pressure drop may be off by a third."
        found[Doubt("correlation-range", fault, remedy)] = f"{changing[0]:.4g}"
    if settings.duct in USUAL_PITCH and settings.pitch:
        aspect = settings.spacing.value * grid.operation.model.variation.spacing / settings.pitch.value
        if not ASPECTS[0] <= aspect <= ASPECTS[-1]:
            fault = f"The {settings.duct} is solved for a spacing of 1/8 to 8 times the pitch, and lies outside that"
            found[Doubt("correlation-range", fault, "The nearest shape is used. Check the pitch.")] = f"{aspect:.3g}"
    return found


def _pressure(grid: GridModel) -> dict[Doubt, str]:
    drops = [each[0] for name, each in nominal(grid.operation.ducts).items() if name.endswith("pressure_drop")]
    if not max(drops, default=0.0) > _LARGEST_DROP * grid.case.supply.inlet.pressure:
        return {}
    fault = f"The pressure drop is over {100 * _LARGEST_DROP:g} % of the air's pressure"
    remedy = "No membrane core runs so, and the models do not hold. Check the flow, the sizes and their units."
    return {Doubt("implausible", fault, remedy): f"{max(drops) / 1e3:.3g} kPa"}


def _wetness(grid: GridModel) -> dict[Doubt, str]:
    remedy = "Neither model lets water condense or freeze, so do not rely on them there."
    shares = {"Water would condense": grid.wet_share - grid.frost_share, "Frost would form": grid.frost_share}
    return {
        Doubt("condensation", f"{fault} in the core", remedy): f"{math.ceil(100 * share - 1e-9)} % of the area"
        for fault, share in shares.items()
        if share > 1e-9
    }


def _accuracy(grid: GridModel) -> dict[Doubt, str]:
    if grid.effectiveness_error <= GRID_ERROR:
        return {}
    if math.isnan(grid.effectiveness_error):
        remedy = f"It needs a Nusselt number, and an NTU below {MOST_CELLS}. Check the flows and the core's sizes."
        return {Doubt("grid", "The 2-D model has no solution", remedy): ""}
    fault = f"The finest grid, of {MOST_CELLS} cells a side, leaves more than {GRID_ERROR} of effectiveness"
    return {Doubt("grid", fault, "u holds that error."): f"{grid.effectiveness_error:.2g}"}
