"""Each model's effectiveness against flow, with its band, to set beside the measured points."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..cores.grid_model import grid_models
from ..cores.operation import Operation
from ..physics.exchanger import POTENTIALS, STREAMS, Inlets
from ..physics.trees import mapped
from ..reducers.curves import Curve
from ..uncertainty.estimate import Estimate
from ..uncertainty.first_order import nominal, propagate
from ..uncertainty.model import Draw

MOST_CURVES = 4
_LIKE = 3.0  # K
_STEPS, _MARGIN = 7, 1.15


@dataclass(frozen=True)
class FlowCurves:
    """At the inlet states and the ratio of flows of one point, among others in like air."""

    point: str
    points: list[str]
    curves: dict[tuple[str, str], Curve]  # by model and quantity, against the supply's flow of dry air


def _scaled(inlets: Callable[[Draw], Inlets], factor: float, draw: Draw) -> Inlets:
    mass, heat = mapped(lambda rate: factor * rate, (draw(inlets).mass, draw(inlets).heat))
    return replace(draw(inlets), mass=mass, heat=heat)


def flow_curves(operations: Mapping[str, Operation]) -> list[FlowCurves]:
    """For each of the largest groups of points with like inlet temperatures, whichever runs they come from."""
    inlets, groups = {point: nominal(each.inlets) for point, each in operations.items()}, dict[str, list[str]]()

    def apart(one: str, other: str) -> float:
        airs = ((getattr(inlets[one], stream), getattr(inlets[other], stream)) for stream in STREAMS)
        return max(abs(first.temperature - second.temperature)[0] for first, second in airs)

    for point in operations:
        groups.setdefault(next((first for first in groups if apart(first, point) < _LIKE), point), []).append(point)
    largest = sorted(groups.values(), key=len, reverse=True)[:MOST_CURVES]
    return [_curves(operations, {point: float(inlets[point].mass.supply[0]) for point in own}) for own in largest]


def _curves(operations: Mapping[str, Operation], flows: dict[str, float]) -> FlowCurves:
    """Over the range of these flows, from the point with the middle one."""
    point = sorted(flows, key=lambda each: flows[each])[len(flows) // 2]
    x, reference = np.geomspace(min(flows.values()) / _MARGIN, max(flows.values()) * _MARGIN, _STEPS), operations[point]
    scaled = [replace(reference, inlets=partial(_scaled, reference.inlets, flow / flows[point])) for flow in x]
    found = {
        "ntu": [propagate(each.ntu) for each in scaled],
        "grid": [propagate(each.effectiveness) for each in grid_models(scaled)],
    }

    def curve(estimates: list[Estimate]) -> Curve:
        return Curve(x, np.array([each.value for each in estimates]), np.array([each.expanded() for each in estimates]))

    return FlowCurves(
        point,
        list(flows),
        {
            (model, name): curve([step[name] for step in steps])
            for model, steps in found.items()
            for name in POTENTIALS
            if name in steps[0]
        },
    )
