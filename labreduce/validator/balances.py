"""Does what enters a rig leave it? Each imbalance is what enters less what leaves."""

from functools import partial
from itertools import groupby

import numpy as np

from ..ledger import Ledger
from ..protocol.channel_sets import STATIONS
from ..reducers.rig import ReducedPoint, numbered
from ..reducers.rig_points import RigPoint
from ..uncertainty.estimate import Estimate
from ..uncertainty.first_order import propagate
from ..uncertainty.model import Array, Draw

_LEAST_IMBALANCE = 0.02  # for instruments with no stated accuracy
_CAUSES = {
    "dry_air": "Look for a leak, or a flow meter that reads wrong.",
    "water": "Look for condensation or frost, a leak, a wrong flow, or a humidity probe that reads wrong.",
    "energy": "Look for heat lost to the room, a leak, a wrong flow, or uneven air at an outlet.",
}


def imbalances(point: RigPoint, draw: Draw) -> dict[str, Array]:
    """As shares of the smaller flow, and of the most water or energy that it could carry across."""
    inlets = draw(point.inlets)
    flows = {station: (1 if station.endswith("_in") else -1) * point.dry_flow(draw, station) for station in STATIONS}
    outputs = {}
    # With one meter a stream, dry air balances by assumption; so it does where OACF fills in the exhaust's other end.
    if len(point.metered) > 2 and ("OACF" not in point.extras or point.metered.keys() >= {"exhaust_in", "exhaust_out"}):
        outputs["dry_air"] = sum(flows.values()) / inlets.mass.smaller
    for name, potential in (("water", "humidity_ratio"), ("energy", "enthalpy")):
        net = sum(flow * getattr(draw(point.air[station]), potential) for station, flow in flows.items())
        outputs[name] = net / (inlets.mass.smaller * np.abs(inlets.difference(potential)))
    return outputs


def check_balances(points: list[ReducedPoint], ledger: Ledger) -> set[str]:
    """Records the imbalances, and gives the ids of those beyond their limit."""
    failed = set()
    for point in points:
        for name, estimate in propagate(partial(imbalances, point.model)).items():
            result_id = f"{point.model.id}.balance.{name}"
            if why := point.withheld.get(f"balance.{name}"):
                ledger.withhold(result_id, why)
            elif ledger.record(result_id, estimate) == "ok" and abs(estimate.value) > _limit(point.model, name):
                failed.add(result_id)
    for _, group in groupby((point.model for point in points), lambda model: model.run.id):
        models = list(group)
        for name in _CAUSES:
            found = {model: each for model in models if (each := ledger.estimates.get(f"{model.id}.balance.{name}"))}
            if failing := [model for model in found if f"{model.id}.balance.{name}" in failed]:
                _report(failing, name, f"is beyond its limit of {100 * _limit(failing[0], name):g} %", ledger)
            elif off := [model for model, each in found.items() if _clearly_off(each)]:
                _report(off, name, "is within its limit, but off by more than its uncertainty", ledger)
    return failed


def _clearly_off(imbalance: Estimate) -> bool:
    """At 99.7 %: with several balances in a run, 95 % would warn of one sound campaign in five."""
    return abs(imbalance.value) > max(imbalance.expanded(0.997), _LEAST_IMBALANCE)


def _limit(point: RigPoint, name: str) -> float:
    return getattr(point.run.balances, name).size


def _report(points: list[RigPoint], name: str, fault: str, ledger: Ledger) -> None:
    worst = max((ledger.estimates[f"{each.id}.balance.{name}"] for each in points), key=lambda each: abs(each.value))
    meaning = (
        f"The stated uncertainties do not cover the difference between supply and exhaust side. {_CAUSES[name]}"
        if worst.differs_from_zero
        else "The uncertainty of the readings alone could explain this."
    )
    message = (
        f"The {name.replace('_', '-')} balance {fault} at {numbered(points)} "
        f"(at worst {100 * worst.value:+.0f} %). {meaning}"
    )
    ledger.find("warning", "balance", points[0].run.id, message)
