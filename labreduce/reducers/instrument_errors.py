"""One instrument's errors as inputs, and the part that each has in a reading."""

import math
from dataclasses import replace

import numpy as np

from ..protocol.instruments import Instrument
from ..uncertainty.model import Array, Distribution, Input, Reading

_KNOTS_IN_REACH = 3


def unshared_correlation(distance: Array, reach: float) -> Array:
    """Of the unshared errors of two readings: 1 where they meet, and 0.05 at `reach`."""
    return np.exp(-3 * (distance / reach) ** 2)


class InstrumentErrors:
    """Each input is in standard uncertainties, since the size of one may depend on the reading."""

    def __init__(self, name: str, instrument: Instrument) -> None:
        self.name = name
        self.instrument = instrument
        self.shared = Input(
            f"{name}: calibration",
            0.0,
            1.0,
            dof=instrument.dof,
            distribution="rectangular" if instrument.limit else "normal",
            pool=f"instruments.{name}",
            group=name,
            halved_by=f"Halve the uncertainty of {name}, by calibration or a better instrument",
        )
        self.readings: dict[Reading, str] = {}  # with the family of each
        self.as_read: dict[str, float] = {}  # by the name of each reading, before its correction
        self._knots: dict[int, Input] = {}

    def parts(self, value: float, zero: float) -> dict[Input, float]:
        """`zero` is that of the reading's own scale: 1 % of 20 °C is not 1 % of 293 K."""
        whole, unshared = self.instrument.accuracy_u(value - zero), self.instrument.unshared_u(value - zero)
        return {self.shared: math.sqrt(whole**2 - unshared**2)} | self._unshared(value, unshared)

    def anew(self, label: str, reading: float) -> dict[Input, float]:
        """The errors that one reading has to itself."""
        kinds: dict[str, tuple[float, Distribution]] = {
            "repeatability": (self.instrument.repeatability_u(reading), "normal"),
            "resolution": (self.instrument.resolution_u(reading), "rectangular"),
        }
        return {
            Input(
                f"{label}: {kind}",
                0.0,
                u,
                distribution=shape,
                group=self.name,
                halved_by=f"Halve the {kind} of {self.name}",
            ): u
            for kind, (u, shape) in kinds.items()
        }

    def parts_of_change(self, start: float, end: float) -> dict[Input, float]:
        """An offset drops out of a change of mass; an error that grows or bends with the reading does not."""
        instrument, middle = self.instrument, (start + end) / 2
        before, after = (self.parts(mass, 0.0) for mass in (start, end))
        parts = {source: after.get(source, 0.0) - before.get(source, 0.0) for source in before | after}
        # A gain keeps its sign where a tared balance reads below zero.
        gain = instrument.accuracy_u(1.0) - instrument.accuracy_u(0.0)
        shared = self.parts(middle, 0.0)[self.shared] / (instrument.accuracy_u(middle) or 1.0)
        return parts | {self.shared: gain * shared * (end - start)}

    def _unshared(self, value: float, u: float) -> dict[Input, float]:
        """A smooth random curve over the range: overlapping bells, which give `unshared_correlation`."""
        if not u or not (reach := self.instrument.reach):
            return {}
        place = _KNOTS_IN_REACH * value / reach
        knots = round(place) + np.arange(-_KNOTS_IN_REACH - 1, _KNOTS_IN_REACH + 2)
        weights = unshared_correlation(knots.astype(float) - place, _KNOTS_IN_REACH) ** 2
        for knot in knots.tolist():
            self._knots.setdefault(
                knot, replace(self.shared, name=f"{self.name}: unshared part", distribution="normal")
            )
        sizes = u * weights / np.linalg.norm(weights)
        return {self._knots[knot]: size for knot, size in zip(knots.tolist(), sizes.tolist(), strict=True)}
