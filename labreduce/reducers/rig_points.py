"""The measurement model of one steady point of an exchanger rig."""

from ..physics.exchanger import POTENTIALS, Inlets, Rates, measured_effectiveness
from ..protocol.channels import STATIONS
from ..protocol.runs import RigRun
from ..steady.points import Point
from ..steady.signals import humidity_measure
from ..uncertainty.model import Array, Draw
from .air import AirChannels, air_at, dry_flow_at
from .inputs import Inputs

SIDES = ("", "exhaust.", "mean.")  # as they stand in an id; the supply side has no word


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
        self._kink = inputs.kink([point.log.series[f"{station}.flow"].channel for station in self.metered])

    def dry_flow(self, draw: Draw, station: str) -> Array:
        """A station with no meter has the flow of the other end of its stream."""
        stream = station.split("_")[0]
        ends = (station, f"{stream}_in", f"{stream}_out")
        return draw(next(self.metered[end] for end in ends if end in self.metered))

    def inlets(self, draw: Draw) -> Inlets:
        supply, exhaust = draw(self.air["supply_in"]), draw(self.air["exhaust_in"])
        # Where a stream is metered at both ends, these two are the flows on the room's side.
        flows = self.dry_flow(draw, "supply_out"), self.dry_flow(draw, "exhaust_in")
        heats = flows[0] * supply.heat_capacity, flows[1] * exhaust.heat_capacity
        mass, heat = (Rates(one, other, draw.minimum(one, other, self._kink)) for one, other in (flows, heats))
        return Inlets(supply, exhaust, mass, heat)

    def conditions(self, draw: Draw) -> dict[str, Array]:
        outputs: dict[str, Array] = {}
        for station in STATIONS:
            air = draw(self.air[station])
            outputs |= {f"{station}.T": air.temperature, f"{station}.humidity_ratio": air.humidity_ratio}
        mass = draw(self.inlets).mass
        return outputs | {"supply.dry_flow": mass.supply, "exhaust.dry_flow": mass.exhaust}

    def effectiveness(self, draw: Draw) -> dict[str, Array]:
        inlets, outlets = draw(self.inlets), (draw(self.air["supply_out"]), draw(self.air["exhaust_out"]))
        outputs: dict[str, Array] = {}
        for name, potential in POTENTIALS.items():
            supply, exhaust = measured_effectiveness(inlets, *outlets, potential)
            # The mean is Nasif's Eq. 1 to 3.
            outputs |= {
                side + name: each for side, each in zip(SIDES, (supply, exhaust, (supply + exhaust) / 2), strict=True)
            }
        return outputs | {"H_star": inlets.latent_to_sensible}

    def differences(self, draw: Draw) -> dict[str, Array]:
        inlets = draw(self.inlets)
        outputs = {name: inlets.difference(potential) for name, potential in POTENTIALS.items()}
        return outputs | {"dry_flow": inlets.mass.supply - inlets.mass.exhaust}


def _channels(point: Point, station: str) -> AirChannels:
    measure, probe = humidity_measure(point.log, station), f"{station}.probe_T"
    at_probe = probe if probe in point.log.series else None
    return AirChannels(f"{station}.T", f"{station}.{measure}", measure, at_probe, f"{station}.pressure")
