"""What has to hold of a stored result before it is compared. Only a file that was changed by hand fails it."""

from ..protocol.card import Card
from ..protocol.card_parts import Value
from ..quantities import GLOSSARY

_ENDS = {"ok": (True, True), "lower-bound": (True, False), "upper-bound": (False, True), "unresolved": (False, False)}
_COMPARED = {
    "D_wm": "D_wm",
    "resistance": "R_m",
    "tested_resistance": "R_m",
    "permeance": "membrane_permeance",
    "tested_permeance": "membrane_permeance",
}
_SIZES = 1e-30, 1e30


def fault_of(card: Card) -> str | None:
    for method in card.methods:
        for key, value in method.results.items():
            if key in _COMPARED and (fault := _fault(value, GLOSSARY[_COMPARED[key]].unit)):
                return f"the {key} of {method.label} {fault}"
    return None


def _fault(value: Value, unit: str) -> str | None:
    definition = GLOSSARY.get(value.id.rpartition(".")[2])
    if not definition or definition.unit != unit:
        return "has the id of another quantity"
    if value.unit != unit:
        return f"is not in {unit}"
    ends = [end for end, needed in zip(value.interval95, _ENDS[value.status], strict=True) if needed]
    rising = [ends[0], value.value, ends[1]] if value.status == "ok" else ends
    numbers = [number for number in rising if number is not None and _SIZES[0] < number < _SIZES[1]]
    if len(numbers) < len(rising) or (value.status == "ok" and value.u is None):
        return "lacks a number, or has an impossible one"
    if any(end is not None and end < 0 for end in value.interval95) or numbers != sorted(numbers):
        return "lies outside its interval"
    return None
