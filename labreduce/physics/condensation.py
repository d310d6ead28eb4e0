"""Where a solved core is wetter than saturation. The models themselves let no water condense."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Real
from .cell import Case
from .grid import Field, solve
from .moist_air import ZERO_CELSIUS, saturation_pressure, vapour_pressure
from .trees import mapped, taken

_CELLS_HELD = 200_000


@dataclass(frozen=True)
class Wetness:
    """Of each cell."""

    saturation: Real  # above 1 where water would condense or freeze
    freezing: Real

    @property
    def wet(self) -> Real:
        return self.saturation > 1


def wetness(field: Field) -> Wetness:
    """A face below 0 °C collects frost from saturation over ice. The air itself turns to mist over water."""
    faces = [
        vapour_pressure(each.humidity_ratio, each.pressure) / saturation_pressure(each.temperature, "ice")
        for each in field.faces
    ]
    saturation = np.max([*faces, field.supply.relative_humidity, field.exhaust.relative_humidity], axis=0)
    return Wetness(saturation, np.minimum(*(each.temperature for each in field.faces)) < ZERO_CELSIUS)


def wet_shares(case: Case, shares: Mapping[str, float], counts: Real) -> Real:
    """The highest saturation, and the shares of the area that are wet and frosted: (3, cases)."""
    found = np.where(counts > 0, 0.0, np.full((3, 1), np.nan))
    for count in np.unique(counts[counts > 0]):
        members = np.flatnonzero(counts == count)
        for own in np.array_split(members, min(1 + len(members) * count**2 // _CELLS_HELD, len(members))):
            solved = {name: solve(taken(case, own), name, count, with_field=True).field for name in shares}
            found[:, own] = wet_shares_in({name: field for name, field in solved.items() if field}, shares)
    return found


def wet_shares_in(fields: Mapping[str, Field], shares: Mapping[str, float]) -> Real:
    """`wet_shares`, from the field of each arrangement."""
    highest, parts = 0.0, np.zeros((2, 1))
    for name, field in fields.items():
        cells = mapped(lambda each: each.reshape(-1, each.shape[-1]), wetness(field))
        highest = np.maximum(highest, cells.saturation.max(axis=0))
        parts = parts + shares[name] * np.mean([cells.wet, cells.wet & cells.freezing], axis=1)
    return np.array([highest, *parts])
