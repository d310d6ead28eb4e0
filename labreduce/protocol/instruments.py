"""Instruments: what each one's error may be, and the typed values that were measured with one."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field, PlainValidator, ValidationInfo, model_validator

from ..errors import suggestion
from ..units import Kind, parse_unit
from .table import Table, parsed_by, require_defined
from .values import PLUS_MINUS, Typed, parse_positive, require_text, split_amount

_EXAMPLE = "0.5 % of reading + 0.02 L/min"
_OF_READING = re.compile(r"%\s*(?:of\s+)?(?:the\s+)?(?:reading|rdg|value)\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Terms:
    """A sum such as "0.5 % of reading + 0.02 L/min". `family` is None where it is all relative."""

    absolute: float = 0.0
    relative: float = 0.0
    family: str | None = None

    def at(self, reading: float) -> float:
        return self.absolute + self.relative * abs(reading)


def parse_terms(raw: object, signed: bool = False) -> Terms:
    text = re.sub(rf"^\s*(?:{PLUS_MINUS})", "", require_text(raw, _EXAMPLE)).strip().removeprefix("+")
    terms = Terms()
    for term in re.split(r"(?<!\d[eE])\+", text):
        number, unit_text = split_amount(term, _EXAMPLE)
        if number < 0 and not signed:
            raise ValueError(f'"{term.strip()}" is negative. Leave out its sign.')
        if _OF_READING.fullmatch(unit_text):
            terms = replace(terms, relative=terms.relative + number / 100)
            continue
        unit = parse_unit(unit_text)
        if unit is None or unit.family == "fraction":
            raise ValueError(
                f'"{term.strip()}" does not say what it is an amount of. Write it like "{number:g} % of reading", '
                f'"{number:g} %RH" or "{number:g} K". Work out a share of full scale in the unit of the reading.'
            )
        if terms.family not in (None, unit.family):
            raise ValueError(f"This adds {unit.family} to {terms.family}. Give all terms for one quantity.")
        terms = replace(terms, absolute=terms.absolute + number * unit.scale, family=unit.family)
    return terms


def _parse_correction(raw: object) -> Terms:
    advice = 'Write one offset that is added to each reading, like "-0.1 K". This release reads no table.'
    if not isinstance(raw, str) or (terms := parse_terms(raw, signed=True)).relative:
        raise ValueError(advice)
    return terms


_Terms: TypeAlias = Annotated[Terms | None, parsed_by(parse_terms)]


class Instrument(Table):
    limit: _Terms = None
    standard: _Terms = None
    expanded: _Terms = None
    k: float = Field(2.0, ge=1, le=10)
    repeatability: _Terms = None
    resolution: _Terms = None
    correction: Annotated[Terms | None, parsed_by(_parse_correction)] = None
    dof: float = Field(math.inf, ge=1)
    serial: str | int | None = None
    calibration_due: date | None = Field(None, strict=False)

    @model_validator(mode="after")
    def _one_statement(self) -> Self:
        if sum(terms is not None for terms in (self.limit, self.standard, self.expanded)) != 1:
            raise ValueError('Give exactly one of limit, standard and expanded, like { limit = "0.2 K" }.')
        if "k" in self.model_fields_set and self.expanded is None:
            raise ValueError("k goes with expanded alone. Remove it, or state the accuracy as expanded.")
        return self

    @property
    def families(self) -> set[str]:
        return {terms.family for _, terms in self if isinstance(terms, Terms) and terms.family}

    def shared_u(self, reading: float) -> float:
        """The standard uncertainty of the error that all of its readings have in common."""
        stated = (self.limit, math.sqrt(3)), (self.standard, 1.0), (self.expanded, self.k)
        return sum(terms.at(reading) / divisor for terms, divisor in stated if terms)

    def point_u(self, reading: float) -> float:
        """The standard uncertainty that is drawn anew at each point."""
        stated = (self.repeatability, 1.0), (self.resolution, math.sqrt(12))
        return math.hypot(*(terms.at(reading) / divisor for terms, divisor in stated if terms))


def require_instrument(name: str, kind: Kind, info: ValidationInfo) -> str:
    require_defined("instruments", name, info)
    context: Any = info.context
    instrument = context.instruments[name]
    if instrument and (foreign := instrument.families - set(kind.families)):
        raise ValueError(
            f'Instrument "{name}" is stated in {" and ".join(sorted(foreign))}, but this is {kind.name}. '
            f'Name another instrument, or state this one in a unit such as "{kind.example_unit}".'
        )
    return name


def measured(kind: Kind) -> PlainValidator:
    """A positive typed value, alone or as { value = "4 mm", instrument = "depth_gauge" }."""

    def parse(raw: object, info: ValidationInfo) -> Typed:
        if not isinstance(raw, dict):
            return parse_positive(raw, kind)
        for key in raw.keys() - {"value", "instrument"}:
            raise ValueError(f'"{key}" is not a known key. {suggestion(key, ["value", "instrument"])}')
        typed = parse_positive(raw.get("value"), kind)
        if "instrument" not in raw:
            return typed
        return replace(typed, instrument=require_instrument(str(raw["instrument"]), kind, info))

    return PlainValidator(parse)
