"""What is known of a membrane before any test: what is typed, and then what its card says."""

import math
from collections.abc import Mapping

import numpy as np

from ..ledger import Ledger
from ..physics.isotherms import ISOTHERMS
from ..protocol.card import SHAPES, Card
from ..uncertainty.model import Input, Reading, Source
from .inputs import Inputs
from .membranes import IsothermModel, Properties, Transport

SIMPLE_PROPERTIES = ("thickness", "density", "conductivity", "heat_of_sorption")


def stated_properties(name: str, inputs: Inputs, ledger: Ledger) -> Properties:
    membrane = inputs.protocol.membranes[name]
    thickness, density, conductivity, heat = (inputs.optional(getattr(membrane, each)) for each in SIMPLE_PROPERTIES)
    known = Properties(name, thickness, density, conductivity, heat)
    if typed := membrane.isotherm:
        known.isotherm = _isotherm(typed.model, inputs.typed(typed.w_max), inputs.typed(typed.shape))
        known.isotherm_origin = "typed"
    if membrane.D_wm:
        diffusivity = inputs.typed(membrane.D_wm)
        known.transports.append(Transport("the typed D_wm", inverse_diffusivity=lambda draw: 1 / draw(diffusivity)))
    if membrane.resistance:
        known.transports.append(Transport("the typed resistance", resistance=inputs.typed(membrane.resistance)))
    if membrane.card:
        _add_card(known, membrane.card, ledger)
    return known


def _isotherm(model: str, w_max: Source, shape: Source) -> IsothermModel:
    return lambda draw: ISOTHERMS[model](draw(w_max), draw(shape))


def _add_card(known: Properties, card: Card, ledger: Ledger) -> None:
    values, file = _correlated(card, f"card of {known.name}"), card.source[0]
    remarks = [f'Its campaign "{card.campaign}" warned: {each}' for each in card.warnings]
    if "D_wm" in values and known.isotherm and not known.transports:
        remarks.append("Its D_wm holds with its own isotherm alone, and a typed one is used instead. Remove that.")
    for remark in remarks:
        ledger.find("warning", "card", known.id, f"{file}: {remark}")
    for name in SIMPLE_PROPERTIES:
        setattr(known, name, getattr(known, name) or values.get(name))
    if card.isotherm and not known.isotherm:
        known.isotherm = _isotherm(
            card.isotherm, *(_positive(values[each]) for each in ("w_max", SHAPES[card.isotherm]))
        )
        known.isotherm_origin = "on its card"
    if diffusivity := values.get("D_wm"):
        # It is 1/D_wm that was measured, and that passes smoothly through zero.
        known.transports.append(
            Transport(
                f"the card {file} ({card.properties['D_wm'].origin})",
                lambda draw: (2 - draw(diffusivity) / diffusivity.value) / diffusivity.value,
            )
        )
    if resistance := values.get("resistance"):
        origin = f"the card {file} ({card.properties['resistance'].origin})"
        known.transports.append(Transport(origin, resistance=resistance))


def _positive(reading: Reading) -> Source:
    return lambda draw: reading.value * np.exp(draw(reading) / reading.value - 1)


def _correlated(card: Card, group: str) -> Mapping[str, Reading]:
    """Each property as a sum of independent inputs, by the symmetric root of the correlation matrix."""
    names, properties = card.correlation.names, card.properties
    dof = min((each.dof for each in properties.values() if each.dof), default=math.inf)
    sources = [Input(f"{group}: {name}", 0.0, 1.0, dof=dof, pool=group, group=group) for name in names]
    sizes, directions = np.linalg.eigh(np.reshape(card.correlation.matrix, (len(names), len(names))))
    rows = dict(zip(names, directions * np.sqrt(np.maximum(sizes, 0)) @ directions.T, strict=True))
    return {
        name: Reading(
            f"{group}: {name}",
            each.value,
            {source: each.u * float(part) for source, part in zip(sources, rows.get(name, ()), strict=False) if part},
            origin=card.source[0],
        )
        for name, each in properties.items()
    }
