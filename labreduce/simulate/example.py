"""The example campaign's true properties, and the logs that follow from them.

`make example` writes raw_data/example again.
"""

import sys
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

import numpy as np

from ..physics.core import LEWIS_FACTORS, Core, Passage
from ..physics.ducts import PLATES, plates
from ..physics.effectiveness import Arrangement
from ..physics.exchanger import effectivenesses, inlets_of
from ..physics.isotherms import Isotherm
from ..physics.membrane import Diffusion
from ..physics.moist_air import ZERO_CELSIUS, Air
from ..protocol.channel_sets import STATIONS
from ..protocol.load import load_protocol
from .forward import TrueCell, true_air, true_cup, true_outlets
from .logger import Column, Logger, Sensor


@dataclass(frozen=True)
class TrueMembrane:
    thickness: float
    diffusivity: float
    isotherm: Isotherm

    @property
    def law(self) -> Diffusion:
        return Diffusion(self.thickness / self.diffusivity, self.isotherm)


SEED = 1
PRESSURE = 100_500.0
MEMBRANES = {
    "film": TrueMembrane(30e-6, 2.0e-8, Isotherm(0.20, 2.0)),
    "paper": TrueMembrane(80e-6, 2.4e-7, Isotherm(0.15, 1.3)),
}
CELL = TrueCell(area=0.0177, a=2.4e-3, b=0.6, air_diffusivity=2.5e-5)
CUP_AREA, OPEN_CUP = 50e-4, 7e7
_PASSAGE = Passage(plates(2.5e-3))
CORE = Core(
    Arrangement({"cross": 1.0}), 39 * 0.3 * 0.3, _PASSAGE, _PASSAGE, PLATES.nusselt, LEWIS_FACTORS["usual"], 30e-6 / 0.2
)

_THERMOMETER = Sensor("°C", 0.01, 2, lag=100, start_error=0.6)
_HYGROMETER = Sensor("%RH", 0.05, 2, lag=120, start_error=5.0)
_STEP, _ROWS_A_SETTING = 20, 90


def air(celsius: float, rh: float) -> Air:
    return true_air(ZERO_CELSIUS + celsius, rh, PRESSURE)


@dataclass(frozen=True)
class Scenario:
    """What may differ from the example: the film, and the rig's exhaust flow over its supply flow."""

    film: TrueMembrane = MEMBRANES["film"]
    flow_ratio: float = 1.15


EXAMPLE = Scenario()
Truth: TypeAlias = dict[str, float]  # by the id of the result that measures it


def example_files(protocol_name: str) -> dict[str, bytes]:
    """The example's protocol and its logs, as they lie in a folder of the user's."""
    # An installed package has its own copy; a checkout has the one that the README runs.
    copies = (Path(__file__).with_name("example.toml"), Path(__file__).parents[2] / "protocols" / "example.toml")
    protocol = next(path for path in copies if path.exists())
    text = protocol.read_text(encoding="utf-8").replace("../raw_data/example/", "logs/")
    with TemporaryDirectory() as scratch:
        write_example(protocol, Path(scratch))
        logs = {f"logs/{path.name}": path.read_bytes() for path in sorted(Path(scratch).iterdir())}
    return {protocol_name: text.encode()} | {name: content for name, content in logs.items() if f'"{name}"' in text}


def write_example(protocol: Path, folder: Path, seed: int = SEED, scenario: Scenario = EXAMPLE) -> Truth:
    logger, truth = Logger(load_protocol(protocol).instruments, seed), Truth()
    for write in (_sorption, _flec, _cups, _rig, _weather):
        truth |= write(logger, folder, scenario)
    return truth


def _probe(name: str, instrument: str, state: Air) -> list[Column]:
    return [
        Column(f"T {name}", _THERMOMETER, f"{instrument}_T", state.temperature),
        Column(f"RH {name}", _HYGROMETER, f"{instrument}_RH", state.relative_humidity),
    ]


def _sorption(logger: Logger, folder: Path, scenario: Scenario) -> Truth:
    humidity = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
    columns = [
        Column("RH", Sensor("%RH", 0.05, 1), "analyser_RH", humidity),
        Column("Mass gain", Sensor("%", 0.03, 2), "analyser_mass", scenario.film.isotherm.uptake(humidity)),
    ]
    logger.write(folder / "sorption-film.csv", len(humidity), columns)
    isotherm = scenario.film.isotherm
    return {f"membranes.film.sorption.{name}": value for name, value in isotherm.constants.items()}


def _flec(logger: Logger, folder: Path, scenario: Scenario) -> Truth:
    inlet, series = air(22.0, 0.05), [2, 3, 4, 5, 6]
    for day, (gap, settings) in enumerate([(0, series), (4, series), (6, [4]), (8, [4]), (11, [4])]):
        flow = np.repeat(settings, _ROWS_A_SETTING) / 6e4
        outlet = CELL.outlet(inlet, flow, scenario.film.law if gap else None, gap * 1e-3)
        columns = [
            *_probe("in", "cell_in", inlet),
            *_probe("out", "cell_out", outlet),
            Column("T water", _THERMOMETER, "cell_water_T", inlet.temperature),
            Column("Flow", Sensor("L/min", 0.005, 3), "cell_flow", flow),
        ]
        name = f"flec-film-{gap}mm.csv" if gap else "flec-blank.csv"
        logger.write(folder / name, len(flow), columns, _STEP, datetime(2026, 3, 2 + day, 9))
    truth = {f"runs.blank.{place + 1}.k": CELL.a * litres**CELL.b for place, litres in enumerate(series)}
    prefix = "membranes.film.flec_joint"
    return truth | {f"{prefix}.D_va": CELL.air_diffusivity, f"{prefix}.D_wm": scenario.film.diffusivity}


def _cups(logger: Logger, folder: Path, scenario: Scenario) -> Truth:
    room, step = air(23.0, 0.5), 600
    seconds, layers, membranes = step * np.arange(73), (OPEN_CUP / 2, OPEN_CUP / 2), MEMBRANES | {"film": scenario.film}
    truth = Truth()
    for day, name in enumerate(["open", *MEMBRANES]):
        cup = true_cup(room, 1.0, layers, membranes[name].law if name in membranes else None)
        lost = cup.flux * CUP_AREA * (seconds + 1200 * np.expm1(-seconds / 1200))  # the flux builds up over 20 min
        columns = [Column("Mass", Sensor("g", 0.0003, 4), "balance", 0.15 - lost), *_probe("room", "room", room)]
        logger.write(folder / f"cup-{name}.csv", len(seconds), columns, step, datetime(2026, 3, 9 + day, 8))
        if name in membranes:
            inner, outer = cup.faces(*layers)
            truth[f"membranes.{name}.cup.R_paper"] = float((inner.humidity_ratio - outer.humidity_ratio) / cup.flux)
            truth[f"membranes.{name}.cup.D_wm"] = membranes[name].diffusivity
    return truth


def _rig(logger: Logger, folder: Path, scenario: Scenario) -> Truth:
    seasons = {"summer": (air(35.0, 0.55), air(24.0, 0.45)), "winter": (air(2.0, 0.75), air(21.0, 0.45))}
    supply_flow = np.repeat([0.02, 0.035, 0.05], _ROWS_A_SETTING)
    flows = supply_flow, scenario.flow_ratio * supply_flow
    truth = {"membranes.film.rig.D_wm": scenario.film.diffusivity}
    for day, (name, (outdoor, room)) in enumerate(seasons.items()):
        inlets = inlets_of(outdoor, room, flows)
        outlets = true_outlets(CORE, scenario.film.law, inlets)
        states = zip(STATIONS, (outdoor, outlets.supply, room, outlets.exhaust), strict=True)
        columns = [column for station, state in states for column in _probe(station.replace("_", " "), station, state)]
        for stream, flow, state in zip(("supply", "exhaust"), flows, (outdoor, room), strict=True):
            meter = Sensor("m³/h", 0.2, 1)
            columns.append(Column(f"Flow {stream}", meter, f"{stream}_flow", flow * state.specific_volume))
        logger.write(folder / f"rig-{name}.csv", len(supply_flow), columns, _STEP, datetime(2026, 3, 16 + day, 9))
        for key, rows in effectivenesses(inlets, outlets.supply).items():
            truth |= {
                f"runs.{name}.{place + 1}.{key}": float(each) for place, each in enumerate(rows[::_ROWS_A_SETTING])
            }
    return truth


def _weather(logger: Logger, folder: Path, scenario: Scenario) -> Truth:
    """A day of each month, hour by hour, for protocols/predict.toml."""
    month, hour = np.divmod(np.arange(12 * 24), 24)
    by_day = -np.cos(2 * np.pi * (hour - 4) / 24)
    celsius = 13 - 14 * np.cos(2 * np.pi * month / 12) + 5 * by_day
    rows = (f"{m + 1},{h},{t:.1f},{rh:.0f}" for m, h, t, rh in zip(month, hour, celsius, 68 - 16 * by_day, strict=True))
    lines = ["Simulated weather: one day of each month", "Month,Hour,Dry bulb [°C],Relative humidity [%]", *rows]
    (folder / "weather.csv").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
    return {}


if __name__ == "__main__":
    write_example(Path(sys.argv[1]), Path(sys.argv[2]))
