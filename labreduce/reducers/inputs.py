"""The campaign's inputs: one error per instrument, one per typed value, one scatter per channel and point."""

import math
from dataclasses import replace

import numpy as np

from ..protocol.channels import Channel
from ..protocol.instruments import Instrument
from ..protocol.schema import Protocol, typed_values
from ..protocol.values import Typed
from ..steady.means import Statistic
from ..steady.points import Point
from ..uncertainty.model import Array, Distribution, Draw, Input, Source
from ..units import SI_UNITS

# Published formulas for vapour in still air lie 7 % apart; they do not say which is right.
STILL_AIR_U = 0.05


class Inputs:
    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.still_air = Input("diffusivity of still air, over Schirmer's formula", 1.0, STILL_AIR_U)
        self._errors = {name: _shared_error(name, each) for name, each in protocol.instruments.items()}
        self._typed = {
            typed: Input(key, typed.value, typed.u, SI_UNITS[typed.unit.family])
            for key, typed in typed_values(protocol)
        }
        self._kinks: dict[object, Input] = {}
        self._sources: dict[object, Source] = {}

    def typed(self, typed: Typed) -> Source:
        if typed not in self._sources:
            self._sources[typed] = self._read_by(typed.instrument, self._typed[typed], typed.unit.offset)
        return self._sources[typed]

    def optional(self, typed: Typed | None) -> Source | None:
        return self.typed(typed) if typed else None

    def reading(self, point: Point, name: str) -> Source:
        if (point, name) not in self._sources:
            series = point.log.series[name]
            label = f"{point.id} {name}"
            if series.channel.value:
                base = self._typed[series.channel.value]
            else:
                base = _scatter(label, point.means[name], SI_UNITS[series.unit.family])
            self._sources[point, name] = self._read_by(series.channel.instrument, base, series.unit.offset, label)
        return self._sources[point, name]

    def pressure(self, point: Point, *channels: str) -> Source:
        """The first of these channels that the run has, else the protocol's pressure."""
        for name in (*channels, "pressure"):
            if name in point.log.series:
                return self.reading(point, name)
        return self.typed(self.protocol.pressure)

    def mass_rate(self, point: Point) -> Source:
        """A balance's offset drops out of a slope; an error that grows with the reading does not."""
        assert point.mass_rate
        rate = _scatter(f"{point.id} mass", point.mass_rate, "kg/s")
        name = point.log.series["mass"].channel.instrument
        if name is None:
            return rate
        instrument, error = self.protocol.instruments[name], self._errors[name]
        gain = instrument.shared_u(1.0) - instrument.shared_u(0.0)
        # Repeatability and resolution are in the scatter already, unless a few weighings hide them.
        times = point.log.elapsed[point.rows]
        least = instrument.point_u(point.means["mass"].value) / float(np.linalg.norm(times - times.mean()))
        if least > rate.u:
            rate = replace(rate, u=least, dof=math.inf, evaluation="B")
        return lambda draw: draw(rate) * (1 + gain * draw(error))

    def kink(self, flows: list[Channel]) -> Input:
        """Which of two nearly equal flows is the smaller depends on their meters, so their points share it."""
        meters = tuple((flow.instrument, flow.value) for flow in flows)
        return self._kinks.setdefault(meters, Input("which stream is the smaller", 0.0, 1.0))

    def _read_by(self, name: str | None, base: Input, zero: float, label: str | None = None) -> Source:
        """`zero` is that of the reading's own scale: 1 % of 20 °C is not 1 % of 293 K."""
        if name is None:
            return base
        instrument, error = self.protocol.instruments[name], self._errors[name]
        shared = instrument.shared_u(base.value - zero)
        anew = Input(f"{label or base.name}: repeatability", 0.0, instrument.point_u(base.value - zero), base.unit)
        correction = instrument.correction.absolute if instrument.correction else 0.0

        def reading(draw: Draw) -> Array:
            return draw(base) + correction + shared * draw(error) + draw(anew)

        return reading


def _shared_error(name: str, instrument: Instrument) -> Input:
    """In standard uncertainties, since the size of one may depend on the reading."""
    shape: Distribution = "rectangular" if instrument.limit else "normal"
    return Input(f"instruments.{name}", 0.0, 1.0, dof=instrument.dof, distribution=shape)


def _scatter(label: str, statistic: Statistic, unit: str) -> Input:
    return Input(f"{label}: scatter", statistic.value, statistic.u, unit, statistic.dof, "A")
