"""Measured against predicted effectiveness, for each core."""

from dataclasses import dataclass
from functools import partial

from ..errors import counted
from ..ledger import Ledger
from ..physics.exchanger import POTENTIALS
from ..reducers.inputs import Inputs
from ..reducers.membranes import Properties
from ..reducers.rig import ReducedPoint
from ..reducers.rig_points import RigPoint
from ..uncertainty.estimate import mean_of
from ..uncertainty.first_order import propagate
from ..uncertainty.model import Array, Draw
from .balances import check_balances
from .prediction import CoreModel
from .verdicts import Verdict, judge


@dataclass(frozen=True)
class CoreView:
    name: str
    points: list[str]
    basis: list[str]
    verdicts: list[Verdict]


@dataclass(frozen=True)
class RigView:
    points: list[str]
    failed_balances: set[str]
    cores: list[CoreView]

    @property
    def verdicts(self) -> list[Verdict]:
        return [verdict for core in self.cores for verdict in core.verdicts]


def validate(points: list[ReducedPoint], membranes: dict[str, Properties], inputs: Inputs, ledger: Ledger) -> RigView:
    failed = check_balances(points, ledger)
    cores = []
    for name, settings in inputs.protocol.cores.items():
        model = CoreModel(settings, membranes[settings.membrane], inputs)
        own = [point for point in points if point.model.run.core == name]
        if own and settings.unsupported:
            ledger.find("warning", "no-prediction", f"cores.{name}", settings.unsupported)
        elif own:
            cores.append(_validate_core(name, model, own, failed, ledger))
    if alone := list(dict.fromkeys(point.model.run.name for point in points if not point.model.run.core)):
        message = (
            f"No core is named for {', '.join(alone)}, so the effectiveness is measured but not set against "
            'the correlations. Describe it under [cores.NAME], and give the run core = "NAME".'
        )
        ledger.find("info", "no-prediction", "rig", message)
    return RigView([point.model.id for point in points], failed, cores)


def _compared(model: CoreModel, point: RigPoint, draw: Draw) -> dict[str, Array]:
    """The difference is one quantity, since both of its terms read the same inlets and flows."""
    predicted, measured = model.predict(draw, point), draw(point.effectiveness)
    return predicted | {
        f"difference.{name}": measured[name] - predicted[name] for name in POTENTIALS if name in predicted
    }


def _record_point(model: CoreModel, point: ReducedPoint, ledger: Ledger) -> None:
    for name, estimate in propagate(partial(_compared, model, point.model)).items():
        quantity = name.removeprefix("difference.")
        rests_on = {"NTU": "eps_s", "eps_s": "eps_s", "eps_tot": "eps_tot"}.get(quantity, "eps_L")
        why = point.withheld.get(f"ntu.{rests_on}") or (name != quantity and point.withheld.get(quantity))
        if why:
            ledger.withhold(f"{point.model.id}.ntu.{name}", why)
        else:
            ledger.record(f"{point.model.id}.ntu.{name}", estimate)
    face = ledger.estimates.get(f"{point.model.id}.ntu.RH_face")
    if face and face.value > 0.999:
        message = "The predicted air at the membrane is saturated. The correlations know nothing of condensation."
        ledger.find("warning", "condensation", point.model.id, message)


def _validate_core(
    name: str, model: CoreModel, points: list[ReducedPoint], failed: set[str], ledger: Ledger
) -> CoreView:
    prefix, ids = f"cores.{name}", [point.model.id for point in points]
    for point in points:
        _record_point(model, point, ledger)
    if model.transport is None:
        message = (
            f"Only eps_s is predicted. For moisture, [{model.membrane.id}] needs a resistance, or a D_wm with a "
            "thickness and an isotherm; a FLEC or cup test in this campaign can supply them."
        )
        ledger.find("warning", "no-prediction", prefix, message)
    verdicts = []
    for quantity in POTENTIALS:
        found = [ledger.estimates.get(f"{point}.ntu.difference.{quantity}") for point in ids]
        if differences := [each for each in found if each]:
            ledger.record(f"{prefix}.ntu.difference.{quantity}", mean_of(differences))
            verdicts.append(judge(name, quantity, differences, getattr(model.settings.decisive, quantity).size))
            if verdicts[-1].outcome == "disagrees":
                ledger.find("warning", "correlation-disagrees", prefix, verdicts[-1].message)
    basis = model.basis
    if unbalanced := {result_id.rsplit(".balance.", 1)[0] for result_id in failed} & set(ids):
        basis.append(f"A balance fails at {counted(len(unbalanced), 'test point')}, which weakens these verdicts.")
    return CoreView(name, ids, basis, verdicts)
