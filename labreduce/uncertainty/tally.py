"""The distribution of a result's trials, kept as a histogram so that the trials need not be."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .model import Array

_BINS = 2048  # near the ends of a 95 % interval, a bin is a hundredth of u wide
_PILOT = 100
_FAR = 1e9
_OUTSIDE = 0.05
# Of the distance from the value to the end. That is 0.05 u, the widest tolerance that JCGM 101 (7.9.2)
# gives a u of two digits and the narrowest that it gives a u of one.
_TOLERANCE = 0.025
_CHANCE = 3.0  # standard errors of a quantile


class Tally:
    """Bins widen away from `centre`, so that the last ones reach infinity. NaN is a failed trial.

    Their width follows the first trials, unless most of those pile up at the centre and `rough_u` is larger.
    """

    def __init__(self, centre: float, rough_u: float = 0.0) -> None:
        self.trials = 0
        self.failed = 0
        self._centre = centre
        self._rough_u = rough_u
        self._width = 0.0
        self._counts = np.zeros(_BINS, dtype=np.int64)
        self._sum = self._squares = 0.0

    def add(self, trials: Array) -> None:
        off = trials - self._centre
        self.trials += len(off)
        if math.isnan(total := off.sum()):
            self.failed += int((failed := np.isnan(off)).sum())
            total = (off := off[~failed]).sum()
        self._sum += float(total)
        self._squares += float(np.einsum("t,t", off, off))
        self._width = self._width or max(_usual_distance(off), 2 * self._rough_u)
        width = self._width or 1.0
        if not math.isfinite(self._squares) or self._squares > (_FAR * width) * (_FAR * width):
            np.clip(off, -_FAR * width, _FAR * width, out=off)
        # In place, to off / (width + |off|) and on to its bin.
        off /= np.add(sizes := np.abs(off), width, out=sizes)
        off *= _BINS / 2
        off += _BINS / 2
        self._counts += np.bincount(off.astype(np.intp), minlength=_BINS)

    @property
    def mean(self) -> float:
        return self._centre + self._sum / (self.trials - self.failed)

    @property
    def u(self) -> float:
        count = self.trials - self.failed
        return math.sqrt(max(self._squares - self._sum * self._sum / count, 0.0) / max(count - 1, 1))

    @property
    def interval(self) -> tuple[float, float] | None:
        """With 2.5 % of the trials at most beyond each end, wherever the failed ones lie. None if they are more."""
        if not self._tail > 0:
            return None
        low, high = self._at_ranks([self._tail, -self._tail])
        return low, high

    def confirms(self, interval: tuple[float, float]) -> bool:
        """Whether both ends are those of the trials, within the tolerance and what chance can do (JCGM 101, 8.2)."""
        chance = _CHANCE * math.sqrt(self.trials * _OUTSIDE / 2)
        outer, inner = max(self._tail - chance, 1e-9), self._tail + chance
        bands = self._at_ranks([outer, inner, -inner, -outer])
        for end, (low, high) in zip(interval, (bands[:2], bands[2:]), strict=True):
            slack = _TOLERANCE * abs(end - self._centre) + 1e-12 * abs(end) if math.isfinite(end) else 0.0
            if not low - slack <= end <= high + slack:
                return False
        return True

    @property
    def _tail(self) -> float:
        return _OUTSIDE / 2 * self.trials - self.failed

    def _at_ranks(self, ranks: Sequence[float]) -> list[float]:
        below = self._counts.cumsum()
        return [self._at_rank(rank, below) for rank in ranks]

    def _at_rank(self, rank: float, below: NDArray[np.int64]) -> float:
        """The value that so many trials lie below, or for a negative rank above."""
        wanted = min(max(rank if rank > 0 else below[-1] + rank, 1e-9), below[-1])
        place = int(below.searchsorted(math.ceil(wanted)))
        if place in (0, _BINS - 1):
            return math.inf if place else -math.inf
        squeezed = (place + 1 - (below[place] - wanted) / self._counts[place]) / (_BINS / 2) - 1
        return self._centre + self._width * float(squeezed / (1 - abs(squeezed)))


def _usual_distance(off: Array) -> float:
    """About two standard deviations, whatever the tails; 0 until a trial has moved."""
    moved = np.sort(np.abs(off[np.isfinite(off) & (off != 0)][:_PILOT]))
    return 3 * float((moved[(moved.size - 1) // 2] + moved[moved.size // 2]) / 2) if moved.size else 0.0
