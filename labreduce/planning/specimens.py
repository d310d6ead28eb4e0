"""The membrane that a plan expects: what stands under `expected`, else what is typed for it."""

from ..physics.isotherms import Isotherm
from ..protocol.schema import Membrane
from ..simulate.forward import FixedResistance, Specimen, TrueMembrane


def expected_isotherm(membrane: Membrane) -> Isotherm | None:
    typed = membrane.expected.isotherm or membrane.isotherm
    return Isotherm(typed.w_max.value, typed.C.value) if typed else None


def expected_specimen(membrane: Membrane) -> Specimen | None:
    stated = membrane.expected if membrane.expected.D_wm or membrane.expected.resistance else membrane
    if stated.D_wm and membrane.thickness and (isotherm := expected_isotherm(membrane)):
        return TrueMembrane(membrane.thickness.value, stated.D_wm.value, isotherm)
    return FixedResistance(stated.resistance.value) if stated.resistance else None
