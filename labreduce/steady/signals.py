"""What has to hold still in each test, and within what tolerance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..ingest.log import Log, Series
from ..physics.moist_air import HUMIDITY_MEASURES, humidity_ratio_from, saturation_ratio
from ..protocol.channel_sets import STATIONS
from ..protocol.runs import FlecRun, RigRun
from ..protocol.settings import Tolerance
from .means import Values, resolution_of

# A share of a small difference between the inlets would ask for more than any rig can hold.
_LEAST_TEMPERATURE = 0.15  # K
_LEAST_HUMIDITY = 1.5e-4  # kg/kg
_ROWS_AT_ONCE = 50_000  # the formulas of moist air make many temporary arrays


@dataclass(frozen=True)
class Signal:
    """`values` may stray by ± `tolerance`, which is given row by row."""

    name: str
    values: Values
    tolerance: Values


def _signal(name: str, series: Series, tolerance: Values | float) -> Signal:
    least = resolution_of(series.values) if series.logged else 0.0
    return Signal(name, series.values, np.broadcast_to(_at_least(tolerance, least), len(series.values)))


def _at_least(tolerance: Any, least: Values | float) -> Any:
    """The very same array where nothing changes, since a long log's stations share it."""
    return np.fmax(tolerance, least) if not np.all(np.isnan(least) | (tolerance >= least)) else tolerance


def _flow_signal(name: str, series: Series, tolerance: Tolerance) -> Signal:
    size = np.abs(series.values)
    return _signal(name, series, tolerance.size * np.maximum(size, 0.05 * np.nanmax(size)))


def flec_signals(log: Log, run: FlecRun) -> list[Signal]:
    steady, series = run.steady, log.series
    return [
        *(_signal(name, series[name], steady.temperature.size) for name in ("T_in", "T_out", "T_water")),
        *(_signal(name, series[name], steady.humidity.size) for name in ("RH_in", "RH_out")),
        _flow_signal("flow", series["flow"], steady.flow),
    ]


def humidity_measure(log: Log, station: str) -> str:
    return next(measure for measure in HUMIDITY_MEASURES if f"{station}.{measure}" in log.series)


@np.errstate(all="ignore")
def rig_signals(log: Log, run: RigRun, pressure: float) -> list[Signal]:
    """Humidity is judged as a humidity ratio, since that is what the effectiveness compares."""
    steady, series = run.steady, log.series
    ratios = {station: _humidity_ratio(log, station, pressure) for station in STATIONS}
    inlets = ("supply_in", "exhaust_in")
    kelvins = _allowed(steady.temperature, [series[f"{inlet}.T"].values for inlet in inlets], _LEAST_TEMPERATURE)
    moisture = _allowed(steady.humidity, [ratios[inlet][0] for inlet in inlets], _LEAST_HUMIDITY)
    signals = []
    for station in STATIONS:
        temperature, (ratio, step), allowed = series[f"{station}.T"], ratios.pop(station), moisture
        signals.append(_signal(f"{station}.T", temperature, kelvins))
        if steady.humidity.family == "relative humidity":
            allowed = allowed * saturation_ratio(_filled(temperature.values), pressure)
        signals.append(Signal(f"{station}.{humidity_measure(log, station)}", ratio, _at_least(allowed, step)))
        if flow := series.get(f"{station}.flow"):
            signals.append(_flow_signal(f"{station}.flow", flow, steady.flow))
    return signals


def _allowed(tolerance: Tolerance, inlets: list[Values], least: float) -> Values:
    if tolerance.family:
        return np.broadcast_to(tolerance.size, len(inlets[0]))
    return np.maximum(tolerance.size * np.abs(_filled(inlets[0]) - _filled(inlets[1])), least)


def _humidity_ratio(log: Log, station: str, pressure: float) -> tuple[Values, Any]:
    """Row by row, with the change that one last digit of the readings makes."""
    measure = humidity_measure(log, station)
    humidity = log.series[f"{station}.{measure}"]
    temperature = log.series.get(f"{station}.probe_T", log.series[f"{station}.T"]).values
    over = getattr(humidity.channel, "over", None)
    filled, digit, degree = _filled(temperature), resolution_of(humidity.values), resolution_of(temperature)

    def ratio(reading: Values, at: Values) -> Values:
        return humidity_ratio_from(measure, reading, at, pressure, over)

    values, steps = np.empty(len(filled)), np.empty(len(filled), dtype=np.float32)
    for first in range(0, len(filled), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        reading, at = humidity.values[rows], filled[rows]
        values[rows] = own = ratio(reading, at)
        steps[rows] = np.abs(ratio(reading + digit, at) - own) + np.abs(ratio(reading, at + degree) - own)
    return values, steps


def _filled(values: Values) -> Values:
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if 0 < known.size < len(values) else values
