"""Measured against predicted effectiveness, for each core and each model."""

from dataclasses import dataclass, replace

from ..cores.basis import basis, check_description
from ..cores.checks import report_doubts
from ..cores.geometry import core_problems
from ..cores.grid_model import GridModel, grid_models
from ..cores.maps import Maps, maps_of
from ..cores.model import CoreModel
from ..cores.operation import Operation
from ..errors import listed
from ..findings import point_name
from ..ledger import Ledger
from ..physics.effectiveness import Arrangement
from ..physics.exchanger import POTENTIALS
from ..reducers.combined.view import CombinedView
from ..reducers.inputs import Inputs
from ..reducers.membranes import Properties, Transport
from ..reducers.rig import ReducedPoint
from ..uncertainty.estimate import exact
from .balances import check_balances
from .comparison import Comparison, record_ducts, record_point, summarise
from .conductance import record_conductances
from .flow_curves import Season, seasons
from .rig_fit import fit_diffusivity
from .verdicts import Verdict


@dataclass(frozen=True)
class CoreView:
    name: str
    points: list[str]
    basis: list[str]
    verdicts: list[Verdict]
    comparisons: list[Comparison]
    grids: dict[str, GridModel]  # of the points that have a solution

    def seasons(self) -> list[Season]:
        return seasons({point: grid.operation for point, grid in self.grids.items()})

    def maps(self) -> Maps | None:
        """At the point that comes nearest to condensing."""
        wettest = max(self.grids, key=lambda point: self.grids[point].saturation, default=None)
        return maps_of(point_name(wettest), self.grids[wettest]) if wettest else None


@dataclass(frozen=True)
class RigView:
    points: list[str]
    failed_balances: set[str]  # the ids of the imbalances
    cores: list[CoreView]

    @property
    def verdicts(self) -> list[Verdict]:
        return [verdict for core in self.cores for verdict in core.verdicts]

    @property
    def unbalanced(self) -> set[str]:
        return {each.rsplit(".balance.", 1)[0] for each in self.failed_balances}


def validate(
    points: list[ReducedPoint],
    membranes: dict[str, Properties],
    combined: dict[str, CombinedView],
    inputs: Inputs,
    ledger: Ledger,
    with_cores: bool = True,
) -> RigView:
    view = RigView([point.model.id for point in points], check_balances(points, ledger), [])
    if alone := list(dict.fromkeys(point.model.run.name for point in points if not point.model.run.core)):
        message = (
            f"No core is named for {', '.join(alone)}, so the effectiveness is measured but not set against "
            'the models. Describe it under [cores.NAME], and give the run core = "NAME".'
        )
        ledger.find("info", "no-prediction", "rig", message)
    tested = _tested_cores(points, membranes, inputs, ledger) if with_cores else {}
    sound = {point.model.id for point in points if _can_be_fitted(point, view, ledger)}
    for membrane in membranes.values():
        own = {core: [point.model for point in at] for core, at in tested.items() if core.membrane is membrane}
        if own and (fitted := fit_diffusivity(membrane, own, sound, combined.get(membrane.name), ledger)):
            membrane.transports.append(fitted)
    return replace(view, cores=[_validate_core(core, own, view.unbalanced, ledger) for core, own in tested.items()])


def _tested_cores(
    points: list[ReducedPoint], membranes: dict[str, Properties], inputs: Inputs, ledger: Ledger
) -> dict[CoreModel, list[ReducedPoint]]:
    tested = {}
    for name, settings in inputs.protocol.cores.items():
        own = [point for point in points if point.model.run.core == name]
        for point in own:
            record_conductances(point, Arrangement(settings.arrangement), ledger)
        problems = core_problems(settings) if own else []
        for key, message in problems:
            ledger.find(
                "warning", "no-prediction", f"cores.{name}", f"Nothing is predicted because of {key}. {message}"
            )
        if own and not problems:
            tested[CoreModel(name, membranes[settings.membrane], inputs)] = own
    return tested


def _can_be_fitted(point: ReducedPoint, view: RigView, ledger: Ledger) -> bool:
    failed = {f"{point.model.id}.balance.{name}" for name in ("dry_air", "water")} & view.failed_balances
    return f"{point.model.id}.{point.model.compared_side}eps_L" in ledger.estimates and not failed


def _validate_core(core: CoreModel, points: list[ReducedPoint], unbalanced: set[str], ledger: Ledger) -> CoreView:
    check_description(core, ledger)
    operations = {point.model.id: Operation(core, point.model.membrane_inlets, core.law) for point in points}
    grids = dict(zip(operations, grid_models(list(operations.values())), strict=True))
    transport, fitted = core.membrane.transport, next(iter(core.membrane.usable(("rig",))), None)
    quantities, excluded = tuple(POTENTIALS) if transport else ("eps_s",), _fitted_points(transport, points)
    comparisons = [
        Comparison("ntu", {point: each.ntu for point, each in operations.items()}, quantities, excluded),
        Comparison("grid", {point: each.effectiveness for point, each in grids.items()}, quantities, excluded),
    ]
    if fitted and fitted is not transport:
        law = core.membrane.law(fitted)
        refitted = grid_models([replace(each, law=law) for each in operations.values()])
        predictions = {point: each.effectiveness for point, each in zip(operations, refitted, strict=True)}
        comparisons.append(Comparison("grid_fitted", predictions, ("eps_L",), _fitted_points(fitted, points)))
    for point in points:
        for comparison in comparisons:
            record_point(comparison, point, ledger)
        record_ducts(operations[point.model.id], point, ledger)
    flowing = {point.model.id: grids[point.model.id] for point in points if "model.eps_s" not in point.withheld}
    for point_id, grid in flowing.items():
        ledger.record(f"{point_id}.grid.grid_error", exact(grid.effectiveness_error))
    report_doubts({point_name(point): grid for point, grid in flowing.items()}, core.id, ledger)
    verdicts = [verdict for each in comparisons for verdict in summarise(each, core, unbalanced, ledger)]
    lines = basis(core)
    for each in filter(None, dict.fromkeys([transport, fitted])):
        at_its_flow = _fitted_points(each, points)
        if names := [point_name(point) for point in operations if point in at_its_flow]:
            whose = "The rig's" if each is fitted else "The card's"
            lines.append(f"{whose} D_wm is fitted at the flow of {listed(names)}, which no verdict on it counts.")
    if fitted:
        _qualify_fit(core, "grid" if fitted is transport else "grid_fitted", verdicts, ledger)
    if any(point.model.compared_side for point in points):
        lines.append("Where EATR is given, the leaks are taken out of the flows and the outlets first.")
    solved = {point: grid for point, grid in flowing.items() if grid.solved}
    return CoreView(core.name, list(operations), lines, verdicts, comparisons, solved)


def _fitted_points(transport: Transport | None, points: list[ReducedPoint]) -> frozenset[str]:
    states = transport.fitted_to if transport else ()
    return frozenset(point.model.id for point in points if any(point.model.state.is_like(each) for each in states))


def _qualify_fit(core: CoreModel, model: str, verdicts: list[Verdict], ledger: Ledger) -> None:
    """`model` is the one that has the fitted D_wm."""
    where, outcomes = f"{core.membrane.id}.rig", {(each.model, each.quantity): each.outcome for each in verdicts}
    if (model, "eps_L") not in outcomes:
        message = f"{core.name} has no point at another flow on which to check the fitted D_wm. Add one."
        ledger.find("info", "unchecked-fit", where, message)
    elif outcomes[model, "eps_L"] == "disagrees":
        message = (
            f"The fitted D_wm fails its check at the other flows of {core.name}, so it is off by more than its u. "
            "Look at the air side, at leaks, and at whether D_wm changes with humidity."
        )
        ledger.find("warning", "biased-fit", where, message)
    if outcomes.get(("grid", "eps_s")) == "disagrees":
        message = (
            f"The 2-D model misses the sensible effectiveness of {core.name}, so its resistance on the air side is "
            "wrong, and the fitted D_wm takes up that error beyond its u. Correct the area or nusselt first."
        )
        ledger.find("warning", "biased-fit", where, message)
