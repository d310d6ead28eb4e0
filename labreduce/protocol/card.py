"""A membrane's card: the properties that a core needs, with their correlation. docs/results.md has the format."""

import re
from hashlib import sha256
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, ValidationInfo, model_validator

from ..decoding import decode
from ..physics.exchanger import RigState
from ..physics.isotherms import CONSTANTS, ISOTHERMS
from .table import file_name

CARD_FORMAT = 1
CARD_UNITS = {
    "thickness": "m",
    "density": "kg/m^3",
    "conductivity": "W/m/K",
    "heat_of_sorption": "J/kg",
    "w_max": "1",
    "w_m": "1",
    "C": "1",
    "K": "1",
    "gamma": "1/K^2",
    "D_wm": "kg/m/s",
    "resistance": "m^2*s/kg",
    "flux": "1",
}
_PROPERTY = re.compile(r"(RH|share)_[1-9]\d*")  # of an interpolated isotherm's points
_LARGEST_CARD = 5_000_000  # bytes
_ROUNDING = 1e-6


def unit_of(name: str) -> str:
    return CARD_UNITS.get(name, "1")


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Property(_Part):
    value: Annotated[float, Field(gt=1e-30, lt=1e30)]
    unit: str
    u: Annotated[float, Field(ge=0, lt=1e30)]
    dof: Annotated[float, Field(gt=0)] | None
    status: Literal["ok", "lower-bound", "upper-bound", "unresolved"]
    origin: str


class Correlation(_Part):
    names: list[str]
    matrix: list[list[float]]


class Card(_Part):
    format: int
    labreduce: str
    membrane: str
    campaign: str
    protocol: dict[str, str]
    isotherm: str | None
    properties: dict[str, Property]
    correlation: Correlation
    fitted_to: list[RigState]
    warnings: list[str]
    _source: tuple[str, str] = PrivateAttr(("", ""))

    @property
    def source(self) -> tuple[str, str]:
        """Its file as the protocol names it, and that file's SHA-256."""
        return self._source

    @property
    def constants(self) -> tuple[str, ...]:
        """The properties that its isotherm is made of."""
        places = range(1, max(sum(map(bool, map(_PROPERTY.fullmatch, self.properties))) // 2, 2) + 1)
        points = (f"{name}_{place}" for name in ("RH", "share") for place in places)
        return CONSTANTS.get(self.isotherm or "", ("w_max", *points))

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name, each in self.properties.items():
            if name not in CARD_UNITS and not _PROPERTY.fullmatch(name):
                raise ValueError(f'"{name}" is no property')
            if each.unit != unit_of(name):
                raise ValueError(f"{name} is not in {unit_of(name)}")
        if self.isotherm and not (self.isotherm in ISOTHERMS and self.properties.keys() >= set(self.constants)):
            raise ValueError("its isotherm is not known, or lacks a constant")
        names, matrix = self.correlation.names, np.array(self.correlation.matrix)
        if sorted(names) != sorted(name for name, each in self.properties.items() if each.u):
            raise ValueError("its correlations are not those of its properties")
        if names and not (
            matrix.shape == (len(names), len(names))
            and np.allclose(matrix, matrix.T)
            and np.allclose(np.diag(matrix), 1)
            and np.linalg.eigvalsh(matrix).min() > -_ROUNDING
        ):
            raise ValueError("its correlations are impossible")
        return self


class _Version(_Part):
    format: int = 0


def read_card(raw: object, info: ValidationInfo) -> Card:
    if not isinstance(raw, str):
        raise ValueError('Write the path of the card in quotes, like "reports/march/cards/film.json".')
    context: Any = info.context
    name = file_name(raw)
    try:
        with (context.folder / name).open("rb") as file:
            data = file.read(_LARGEST_CARD)
    except OSError as error:
        raise ValueError(
            f'"{name}" cannot be opened ({error.strerror}). Paths count from the protocol\'s folder, and '
            "labreduce run writes each card into its report, as cards/NAME.json."
        ) from None
    text = decode(data)[0]
    try:
        if _Version.model_validate_json(text).format > CARD_FORMAT:
            raise ValueError(f'"{name}" is from a newer labreduce. Upgrade it.')
        card = Card.model_validate_json(text)
    except ValidationError as invalid:
        first = invalid.errors()[0]
        fault = f"{'.'.join(map(str, first['loc']))}: {first['msg']}".removeprefix(": ").removeprefix("Value error, ")
        raise ValueError(
            f'"{name}" is no card, or has been changed ({fault}). Name a .json file from a report\'s cards folder.'
        ) from None
    card._source = name, sha256(data).hexdigest()
    return card
