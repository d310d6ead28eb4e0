"""What is known of a membrane before any test: what is typed, and then what its card says."""

import math
from collections.abc import Mapping

import numpy as np

from ..ledger import Ledger
from ..physics.isotherms import ISOTHERMS
from ..protocol.card import Card
from ..uncertainty.model import Array, Draw, Input, Reading, Source
from .inputs import Inputs
from .membranes import ON_CARD, IsothermModel, Properties, Transport

_TYPED = "the typed D_wm"
_LEAST_FLUX = 1e-3  # of the measured one
_CAPACITY = {False: ("w_max",), True: ("w_m", "C", "K")}  # its factors, by whether the form is GAB
SIMPLE_PROPERTIES = ("thickness", "density", "conductivity", "heat_of_sorption")


def stated_properties(name: str, inputs: Inputs, ledger: Ledger) -> Properties:
    membrane = inputs.protocol.membranes[name]
    thickness, density, conductivity, heat = (inputs.optional(getattr(membrane, each)) for each in SIMPLE_PROPERTIES)
    known = Properties(name, thickness, density, conductivity, heat)
    if typed := membrane.isotherm:
        known.isotherm = _isotherm(typed.model, {name: inputs.typed(each) for name, each in typed.constants.items()})
        known.isotherm_origin = "typed"
    if membrane.D_wm:
        diffusivity = inputs.typed(membrane.D_wm)
        known.transports.append(Transport("typed", _TYPED, lambda draw: 1 / draw(diffusivity), as_typed=diffusivity))
    if membrane.resistance:
        known.transports.append(
            Transport("typed", "the typed resistance", resistance=inputs.typed(membrane.resistance))
        )
    if membrane.card:
        add_card(known, membrane.card, ledger)
    return known


def _isotherm(model: str, constants: Mapping[str, Source]) -> IsothermModel:
    return lambda draw: ISOTHERMS[model].of({name: draw(each) for name, each in constants.items()})


def add_card(known: Properties, card: Card, ledger: Ledger) -> None:
    values, file = _correlated(card, f"card of {known.name}"), card.source[0]
    for name in SIMPLE_PROPERTIES:
        setattr(known, name, getattr(known, name) or values.get(name))
    isotherm = None
    if card.isotherm:
        isotherm = _isotherm(card.isotherm, {name: _in_logs(values[name]) for name in card.constants})
        if not known.isotherm:
            known.isotherm, known.isotherm_origin = isotherm, ON_CARD
    remarks = [f'Its campaign "{card.campaign}" warned: {each}' for each in card.warnings]
    for name in [each for each in ("D_wm", "resistance") if each in values][:1]:
        origin, fitted_to = f"the card {file} ({card.properties[name].origin})", tuple(card.fitted_to)
        model = _resisting(values, name, card.isotherm)
        inverse, resistance = (model, None) if name == "D_wm" else (None, model)
        status, flux = card.properties[name].status, values.get("flux")
        as_typed = values[name] if inverse and _TYPED in card.properties[name].origin else None
        known.transports.append(
            Transport("card", origin, inverse, resistance, "", isotherm, fitted_to, flux, status, as_typed)
        )
        if status != "ok":
            remarks.append(
                f"Its {name} is a bound at best ({status}), so the values for moisture rest on a "
                "rough estimate. Go by their Monte Carlo intervals."
            )
    for remark in remarks:
        ledger.find("warning", "card", known.id, f"{file}: {remark}")


def _in_logs(reading: Reading) -> Source:
    return lambda draw: reading.value * np.exp(_error(reading, draw))


def _error(reading: Reading | None, draw: Draw) -> Array:
    """Relative."""
    return draw(reading) / reading.value - 1 if reading else np.zeros(draw.trials)


def _resisting(values: Mapping[str, Reading], name: str, form: str | None) -> Source:
    """The resistance, or 1/D_wm, in the form in which it was measured: something over a flux.

    Its errors with δ and the isotherm's capacity cancel in a core, at any size, only if those two are taken as factors.
    """
    reading = values[name]

    def model(draw: Draw) -> Array:
        flux, error = _error(values.get("flux"), draw), _error(reading, draw)
        factor = np.full(draw.trials, reading.value)
        if name == "D_wm":
            uptake = sum(_error(values.get(each), draw) for each in _CAPACITY[form == "gab"])
            thickness = _error(values.get("thickness"), draw)
            error, factor = thickness - uptake - error, np.exp(uptake) / (1 + thickness) / reading.value
        return factor * np.maximum(1 + error + flux, 0.0) / np.maximum(1 + flux, _LEAST_FLUX)

    return model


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
