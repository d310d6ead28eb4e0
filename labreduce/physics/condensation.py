"""Where a solved core is wetter than saturation. The models themselves let no water condense."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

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
    for count, (name, share) in product(np.unique(counts[counts > 0]), shares.items()):
        members = np.flatnonzero(counts == count)
        for own in np.array_split(members, min(1 + len(members) * count**2 // _CELLS_HELD, len(members))):
            field = solve(taken(case, own), name, count, with_field=True).field
            assert field
            cells = mapped(lambda each: each.reshape(-1, each.shape[-1]), wetness(field))
            found[0, own] = np.maximum(found[0, own], cells.saturation.max(axis=0))
            found[1:, own] += share * np.mean([cells.wet, cells.wet & cells.freezing], axis=1)
    return found
