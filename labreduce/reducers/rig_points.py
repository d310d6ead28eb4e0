"""The measurement model of one steady point of an exchanger rig."""

from functools import cached_property

from ..physics.exchanger import (
    POTENTIALS,
    STREAMS,
    Inlets,
    Outlets,
    RigState,
    effectivenesses,
    inlets_of,
    side_effectiveness,
    without_leak,
)
from ..protocol.channel_sets import RIG_EXTRAS, STATIONS
from ..protocol.runs import RigRun
from ..steady.points import Point
from ..steady.signals import humidity_measure
from ..uncertainty.first_order import nominal
from ..uncertainty.model import Array, Draw
from .air import AirChannels, air_at, dry_flow_at
from .inputs import Inputs


class RigPoint:
    def __init__(self, point: Point, inputs: Inputs) -> None:
        assert isinstance(point.log.run, RigRun)
        self.id = point.id
        self.point = point
        self.run = point.log.run
        self.air = {station: air_at(inputs, point, _channels(point, station)) for station in STATIONS}
        self.metered = {
            station: dry_flow_at(inputs, point, f"{station}.flow", self.air[station])
            for station in STATIONS
            if f"{station}.flow" in point.log.series
        }
        self.extras = {name: inputs.reading(point, name) for name in RIG_EXTRAS if name in point.log.series}
        self._kink = inputs.kink([point.log.series[f"{station}.flow"].channel for station in self.metered])

    def dry_flow(self, draw: Draw, station: str) -> Array:
        """A station with no meter has the flow of its stream's other end, but for what a given OACF lets across."""
        if station in self.metered:
            return draw(self.metered[station])
        stream, end = station.split("_")
        other = draw(self.metered[f"{stream}_{'out' if end == 'in' else 'in'}"])
        if "OACF" not in self.extras:
            return other
        if stream == "supply":
            return other * draw(self.extras["OACF"]) ** (1 if end == "in" else -1)
        across = self.dry_flow(draw, "supply_in") - self.dry_flow(draw, "supply_out")
        return other + across if end == "out" else other - across

    def inlets(self, draw: Draw) -> Inlets:
        # Where the two ends of a stream differ, these are the flows on the room's side.
        return self._with_flows(draw, self.dry_flow(draw, "supply_out"), self.dry_flow(draw, "exhaust_in"))

    def _with_flows(self, draw: Draw, supply: Array, exhaust: Array) -> Inlets:
        airs = draw(self.air["supply_in"]), draw(self.air["exhaust_in"])
        return inlets_of(*airs, (supply, exhaust), lambda one, other: draw.minimum(one, other, self._kink))

    def membrane_inlets(self, draw: Draw) -> Inlets:
        """With the flows that pass along the membrane. A leak is taken to pass it by."""
        if "EATR" not in self.extras:
            return draw(self.inlets)
        mass = draw(self.inlets).mass
        leak = draw(self.extras["EATR"]) * mass.supply
        return self._with_flows(draw, mass.supply - leak, mass.exhaust - leak)

    def membrane_outlets(self, draw: Draw) -> Outlets:
        """Each less the other stream's air, where leakage was measured."""
        supply, exhaust = draw(self.air["supply_out"]), draw(self.air["exhaust_out"])
        inlets = draw(self.membrane_inlets)
        if "EATR" in self.extras:
            supply = without_leak(supply, inlets.exhaust, draw(self.extras["EATR"]))
        if self.extras.keys() & {"EATR", "OACF"}:
            outdoor = self.dry_flow(draw, "supply_in") - inlets.mass.supply
            exhaust = without_leak(exhaust, inlets.supply, outdoor / (inlets.mass.exhaust + outdoor))
        return Outlets(supply, exhaust)

    def membrane_effectiveness(self, draw: Draw) -> dict[str, Array]:
        """What the models are set against, since they know of no leak."""
        return effectivenesses(draw(self.membrane_inlets), draw(self.membrane_outlets).supply)

    @cached_property
    def state(self) -> RigState:
        inlets, outlet = nominal(self.inlets), nominal(self.air["supply_out"])
        numbers = (number for air in (inlets.supply, outlet) for number in (air.temperature, air.humidity_ratio))
        return RigState(*(float(each[0]) for each in (inlets.mass.supply, *numbers)))

    @property
    def compared_side(self) -> str:
        """As it stands in an id."""
        return "net." if "EATR" in self.extras else ""

    def conditions(self, draw: Draw) -> dict[str, Array]:
        outputs: dict[str, Array] = {}
        for station in STATIONS:
            air = draw(self.air[station])
            outputs |= {f"{station}.T": air.temperature, f"{station}.humidity_ratio": air.humidity_ratio}
        mass = draw(self.inlets).mass
        outputs |= {"supply.dry_flow": mass.supply, "exhaust.dry_flow": mass.exhaust}
        if self.metered.keys() >= {"supply_in", "supply_out"}:
            outputs["OACF"] = self.dry_flow(draw, "supply_in") / self.dry_flow(draw, "supply_out")
        return outputs | {name.replace("_pressure", ".pressure"): draw(each) for name, each in self.extras.items()}

    def effectiveness(self, draw: Draw) -> dict[str, Array]:
        inlets = draw(self.inlets)
        outputs: dict[str, Array] = {}
        for name, potential in POTENTIALS.items():
            supply, exhaust = (
                side_effectiveness(inlets, stream, draw(self.air[f"{stream}_out"]), potential) for stream in STREAMS
            )
            # The mean is Nasif's Eq. 1 to 3.
            outputs |= {name: supply, f"exhaust.{name}": exhaust, f"mean.{name}": (supply + exhaust) / 2}
            if "EATR" in self.extras:
                outputs[f"net.{name}"] = side_effectiveness(
                    inlets, "supply", draw(self.membrane_outlets).supply, potential
                )
        return outputs | {"H_star": inlets.latent_to_sensible}

    def differences(self, draw: Draw) -> dict[str, Array]:
        inlets = draw(self.inlets)
        outputs = {name: inlets.difference(potential) for name, potential in POTENTIALS.items()}
        return outputs | {"dry_flow": inlets.mass.supply - inlets.mass.exhaust}


def _channels(point: Point, station: str) -> AirChannels:
    measure, probe = humidity_measure(point.log, station), f"{station}.probe_T"
    at_probe = probe if probe in point.log.series else None
    return AirChannels(f"{station}.T", f"{station}.{measure}", measure, at_probe, f"{station}.pressure")
