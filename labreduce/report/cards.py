"""Each membrane's card as JSON: what a core would use, so that another protocol can name it."""

import math
from collections.abc import Iterable

from ..campaign import Campaign
from ..physics.isotherms import ISOTHERMS
from ..protocol.card import CARD_FORMAT, CARD_UNITS, SHAPES, Card, Correlation, Property
from ..reducers.membranes import Properties
from ..reducers.stated import SIMPLE_PROPERTIES
from ..uncertainty.estimate import Estimate, correlation
from ..uncertainty.first_order import nominal, propagate_one
from ..version import __version__
from .file_names import file_names
from .results_json import as_json


def card_files(membranes: Iterable[str]) -> dict[str, str]:
    return {name: f"cards/{stem}.json" for name, stem in file_names(membranes).items()}


def _property(name: str, estimate: Estimate, origin: str, measured: Estimate | None = None) -> Property:
    """`measured` is the inverse, where that is what a test measures."""
    reaches_zero = (measured or estimate).interval[0] <= 0
    return Property(
        value=estimate.value,
        unit=CARD_UNITS[name],
        u=estimate.u,
        dof=None if math.isinf(estimate.dof) else estimate.dof,
        status="ok" if not reaches_zero else "lower-bound" if measured else "upper-bound",
        origin=origin,
    )


def _isotherm_model(membrane: Properties) -> str | None:
    isotherm = membrane.isotherm
    return next(name for name, form in ISOTHERMS.items() if isinstance(nominal(isotherm), form)) if isotherm else None


def card_json(campaign: Campaign, membrane: Properties) -> str:
    found = {name: (propagate_one(model), "stated") for name in SIMPLE_PROPERTIES if (model := getattr(membrane, name))}
    model, isotherm, transport, inverses = _isotherm_model(membrane), membrane.isotherm, membrane.transport, {}
    if model and isotherm:
        found["w_max"] = propagate_one(lambda draw: draw(isotherm).w_max), membrane.isotherm_origin
        found[SHAPES[model]] = propagate_one(lambda draw: draw(isotherm).shape), membrane.isotherm_origin
    if transport and transport.resistance:
        found["resistance"] = propagate_one(transport.resistance), transport.origin
    elif transport and transport.inverse_diffusivity:
        inverses["D_wm"] = propagate_one(transport.inverse_diffusivity)
        found["D_wm"] = inverses["D_wm"].reciprocal(), transport.origin
    found = {name: each for name, each in found.items() if each[0].finite and 1e-30 < each[0].value < 1e30 > each[0].u}
    uncertain = {name: estimate for name, (estimate, _) in found.items() if estimate.u}
    card = Card(
        format=CARD_FORMAT,
        labreduce=__version__,
        membrane=membrane.name,
        campaign=campaign.protocol.name,
        protocol=campaign.provenance.protocol,
        isotherm=model if model and found.keys() >= {"w_max", SHAPES[model]} else None,
        properties={name: _property(name, *each, inverses.get(name)) for name, each in found.items()},
        correlation=Correlation(
            names=list(uncertain), matrix=correlation(list(uncertain.values())).tolist() if uncertain else []
        ),
        warnings=[
            each.message
            for each in campaign.ledger.findings
            if each.level != "info" and f"{each.where}.".startswith(f"{membrane.id}.")
        ],
    )
    return as_json(card.model_dump())
