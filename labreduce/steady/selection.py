"""Which rows of a log are used, and why the others are not."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class LeftOut:
    first: int
    last: int
    reason: str
    notable: bool = False  # worth a warning


@dataclass(frozen=True)
class Selection:
    windows: list[Rows]  # the rows of each point, in time order
    left_out: list[LeftOut] = field(default_factory=list)


def stretches(marked: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """Start and stop of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], marked.astype(int), [0]])))
    return list(zip(edges[0::2].tolist(), edges[1::2].tolist(), strict=True))


def unused(windows: list[Rows], count: int) -> list[tuple[int, int]]:
    marked = np.ones(count, dtype=bool)
    for rows in windows:
        marked[rows] = False
    return stretches(marked)
