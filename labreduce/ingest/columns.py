"""The unit of a column: the protocol's or the file's, and never one against the other."""

from ..errors import LogError
from ..units import Kind, Unit
from .headers import Header, parse_header
from .numbers import Numbers


def column_unit(header: Header, numbers: Numbers, asked: str, typed: Unit | None, kind: Kind) -> Unit:
    """`asked` is the column's name in the protocol, which may hold a unit too."""
    stated = {
        "the protocol": typed,
        "the header": header.unit or parse_header(asked.strip()).unit,
        "the cells": numbers.unit,
    }
    given = {source: unit for source, unit in stated.items() if unit}
    if not given and header.unknown_unit:
        raise LogError(
            f'the column "{header.text}" is in "{header.unknown_unit}", which is no known unit of {kind.name}. If it '
            "is one, spell it in the channel's unit. If it is another quantity, convert it with a formula."
        )
    if not given:
        raise LogError(
            f'the column "{header.text}" has no unit. Give it one in the protocol, like '
            f'{{ column = "{header.name}", unit = "{kind.example_unit}" }}.'
        )
    (first_source, first), *others = given.items()
    for source, unit in others:
        same_family = unit.family == first.family or {unit.family, first.family} <= {
            "fraction",
            *kind.families[:1],
        }
        if not unit.same_size(first) or not same_family:
            raise LogError(
                f'the column "{header.text}" is in {first.text} by {first_source} and in {unit.text} by {source}. '
                f'Correct the protocol or, if the file is wrong, use formula = "{{{header.text}}}" with its unit.'
            )
    if first.family not in kind.families:
        raise LogError(
            f'the column "{header.text}" is in {first.text}, which is no {kind.name}. '
            "Name another column, or convert this one with a formula and its unit."
        )
    return next((unit for unit in given.values() if unit.standard), first)
