"""The membrane that a plan expects: what stands under `expected`, else what is typed for it."""

from ..physics.isotherms import ISOTHERMS, AnyIsotherm
from ..physics.membrane import Diffusion, FixedResistance, Law
from ..protocol.membranes import Membrane


def expected_isotherm(membrane: Membrane) -> AnyIsotherm | None:
    typed = membrane.expected.isotherm or membrane.isotherm
    return ISOTHERMS[typed.model].of({name: each.value for name, each in typed.constants.items()}) if typed else None


def expected_specimen(membrane: Membrane, layers: int = 1) -> Law | None:
    stated = membrane.expected if membrane.expected.D_wm or membrane.expected.resistance else membrane
    if stated.D_wm and membrane.thickness and (isotherm := expected_isotherm(membrane)):
        return Diffusion(layers * membrane.thickness.value / stated.D_wm.value, isotherm)
    return FixedResistance(layers * stated.resistance.value) if stated.resistance else None
