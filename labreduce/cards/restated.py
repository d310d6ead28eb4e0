"""A method from a card's properties alone: for a stated membrane, an early card, or another reference state."""

import numpy as np

from ..ledger import Ledger
from ..protocol.card import Card
from ..protocol.card_parts import Method, State, Value
from ..reducers.membranes import Properties
from ..reducers.stated import add_card
from ..uncertainty.first_order import propagate_one
from ..validator.methods import Name
from ..validator.reference import ratio_per_pascal, resistance_per_inverse

_ORIGINS: dict[str, Name] = {"from the FLEC joint fit": "flec", "from the cup test": "cup", "fitted to the rig": "rig"}


def value_of_result(result_id: str, ledger: Ledger) -> Value:
    keys = ("value", "unit", "u", "dof", "interval95", "status")
    return Value(id=result_id, **{key: getattr(ledger.results[result_id], key) for key in keys})


def restated(card: Card, state: State) -> Method | None:
    """By first order. A property that is only a bound gives none."""
    membrane, ledger = Properties(card.membrane, None, None, None), Ledger()
    add_card(membrane, card, ledger)
    if not membrane.transports:
        return None
    transport, stated = membrane.transports[0], card.properties.get("D_wm") or card.properties["resistance"]
    name = next((name for end, name in _ORIGINS.items() if stated.origin.endswith(end)), None)
    if stated.status != "ok":
        return None
    ids, inverse = dict[str, str](), transport.inverse_diffusivity
    if transport.resistance:
        ledger.record_positive(ids.setdefault("tested_resistance", "R_m"), propagate_one(transport.resistance))
    elif inverse:
        ledger.record_reciprocal(ids.setdefault("D_wm", "D_wm"), propagate_one(inverse))
    if inverse and transport.isotherm and membrane.thickness:
        factor, rh = resistance_per_inverse(transport.isotherm, membrane.thickness, state), np.array([state.RH])
        ids |= {"resistance": "R_m", "permeance": "membrane_permeance"}
        ledger.record_positive("R_m", propagate_one(lambda draw: draw(inverse) * factor(draw, rh)[0]))
        per_pascal = ratio_per_pascal(state)
        ledger.record_reciprocal(ids["permeance"], propagate_one(lambda d: d(inverse) * factor(d, rh)[0] / per_pascal))
    conditions = next((each.conditions for each in card.methods if each.name == name), None)
    results = {key: value_of_result(each, ledger) for key, each in ids.items()}
    return Method(name=name or "stated", conditions=conditions, results=results)


def with_a_method(card: Card) -> Card:
    """Where no test gives it a resistance, its properties head it."""
    keys = ("D_wm", "tested_resistance")
    if any(value.status != "unresolved" for each in card.methods for key, value in each.results.items() if key in keys):
        return card
    method = restated(card, card.reference)
    return card.model_copy(update={"methods": [method, *card.methods]}) if method else card
