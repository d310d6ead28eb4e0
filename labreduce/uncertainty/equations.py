"""Equations between uncertain quantities, and their slopes against the independent inputs behind those."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from .estimate import Estimate
from .model import Array, Input, Leaf

Quantities: TypeAlias = Mapping[str, Array]
_STEP = 1e-6  # of a quantity's size


@dataclass(frozen=True)
class Equations:
    """Equations of one form, which hold where `misfit` is zero.

    Under each name stands one quantity for each equation; one that several share stands there several times.
    `misfit` gets them as arrays with the equations on their last axis.
    """

    misfit: Callable[[Quantities], Array]
    quantities: Mapping[str, Sequence[Estimate]]


def _matrix(rows: Iterable[Mapping], columns: Mapping) -> sparse.csr_array:
    own = list(rows)
    entries = [entry for row in own for entry in row.values()]
    places = np.array([columns[key] for row in own for key in row], dtype=int)
    starts = np.cumsum([0, *map(len, own)])
    return sparse.csr_array((np.array(entries, dtype=float), places, starts), shape=(len(own), len(columns)))


class System:
    """Each quantity is taken as linear in its inputs. Only the equations are not."""

    def __init__(self, blocks: Sequence[Equations]) -> None:
        self.blocks = blocks
        every = dict.fromkeys(each for block in blocks for own in block.quantities.values() for each in own)
        self.places = {quantity: place for place, quantity in enumerate(every)}
        self.leaves: dict[Leaf, int] = _numbered(leaf for each in every for leaf in each.slopes)
        self.inputs: dict[Input, int] = _numbered(source for leaf in self.leaves for source in leaf.parts)
        self.stated = np.array([each.value for each in every], dtype=float)
        self.by_leaves = _matrix((each.slopes for each in every), self.leaves)
        # For one standard uncertainty of each input.
        self.by_inputs: Array = (self.by_leaves @ _matrix((leaf.parts for leaf in self.leaves), self.inputs)).toarray()
        self._sizes = np.linalg.norm(self.by_inputs, axis=1)
        self._tables = [
            np.array([[self.places[each] for each in own] for own in b.quantities.values()]) for b in blocks
        ]

    def at(self, values: Array) -> list[Quantities]:
        """Of each block."""
        pairs = zip(self.blocks, self._tables, strict=True)
        return [dict(zip(block.quantities, values[table], strict=True)) for block, table in pairs]

    def linearised(self, values: Array) -> tuple[Array, Array]:
        """The misfits, and their slopes against the quantities. One call steps a name in all of its equations."""
        misfits, slopes = [], []
        for block, table in zip(self.blocks, self._tables, strict=True):
            (names, count), steps = table.shape, _STEP * (np.abs(values) + self._sizes)[table]
            steps[steps == 0] = _STEP
            signs = np.hstack([np.zeros((names, 1)), np.eye(names), -np.eye(names)])
            trials = values[table][:, None] + signs[:, :, None] * steps[:, None]
            found = block.misfit(dict(zip(block.quantities, trials, strict=True)))
            own = (found[1 : names + 1] - found[names + 1 :]) / (2 * steps)
            slopes.append(np.zeros((count, len(values))))
            np.add.at(slopes[-1], (np.arange(count), table), own)
            misfits.append(found[0])
        return np.concatenate(misfits), np.vstack(slopes)


def _numbered(keys: Iterable) -> dict:
    return {key: place for place, key in enumerate(dict.fromkeys(keys))}
