"""Each core that a campaign has calibrated, in the form in which it is stored."""

import math

from ..campaign import Campaign
from ..cores.calibrated import ROOM_HEAT, described
from ..protocol.stored_core import CORE_FORMAT, StoredCore
from ..uncertainty.estimate import correlation
from ..uncertainty.first_order import propagate_one
from ..validator.validation import CoreView
from ..version import __version__


def stored_cores(campaign: Campaign) -> dict[str, StoredCore]:
    return {
        core.name: _stored(core, campaign) for core in campaign.rig.cores if core.calibrated and core.calibrated.fit
    }


def _stored(core: CoreView, campaign: Campaign) -> StoredCore:
    """Heat from the room belongs to the rig, and is not stored."""
    assert core.calibrated and core.calibrated.fit
    model, calibration = core.calibrated.model, core.calibrated.fit.calibration
    constants = {name: propagate_one(each) for name, each in calibration.constants.items() if name not in ROOM_HEAT}
    uncertain = {name: each for name, each in constants.items() if each.u}
    warnings = (each for each in campaign.ledger.findings if each.level != "info")
    return StoredCore.model_validate(
        {
            "format": CORE_FORMAT,
            "labreduce": __version__,
            "core": core.name,
            "campaign": campaign.protocol.name,
            "protocol": campaign.provenance.protocol,
            "described": described(model.settings),
            "flow": calibration.flow,
            "flows": calibration.flows,
            "temperatures": calibration.temperatures,
            "constants": {
                name: {"value": each.value, "u": each.u, "dof": None if math.isinf(each.dof) else each.dof}
                for name, each in constants.items()
            },
            "correlation": {"names": list(uncertain), "matrix": correlation(list(uncertain.values())).tolist()},
            "misfit": calibration.misfit,
            "fitted_to": calibration.fitted_to,
            "warnings": [each.message for each in warnings if each.where == f"{model.id}.calibrated"],
        }
    )
