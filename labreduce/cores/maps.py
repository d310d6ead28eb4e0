"""The fields inside a core at one point, ready to draw."""

from dataclasses import dataclass

from ..physics.condensation import Wetness, wetness
from ..physics.grid import Field, solve
from ..physics.trees import stacked, taken
from .grid_model import GridModel

_FEWEST_CELLS = 40


@dataclass(frozen=True)
class Maps:
    point: str
    arrangement: str  # of several, that with the largest share
    field: Field
    wetness: Wetness


def maps_of(point: str, grid: GridModel, fewest_cells: int = _FEWEST_CELLS) -> Maps:
    shares = grid.operation.model.settings.arrangement
    arrangement = max(shares, key=lambda name: shares[name])
    field = solve(stacked([grid.case]), arrangement, max(grid.count, fewest_cells), with_field=True).field
    assert field
    field = taken(field, (..., 0))
    return Maps(point, arrangement, field, wetness(field))
