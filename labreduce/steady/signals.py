"""What has to hold still in each test, and within what tolerance."""

from dataclasses import dataclass

import numpy as np

from ..ingest.log import Log, Series
from ..physics.moist_air import HUMIDITY_MEASURES, humidity_ratio_from, saturation_ratio
from ..protocol.channels import STATIONS
from ..protocol.runs import FlecRun, RigRun
from ..protocol.settings import Tolerance
from .means import Values, resolution_of

# A share of a small difference between the inlets would ask for more than any rig can hold.
_LEAST_TEMPERATURE = 0.15  # K
_LEAST_HUMIDITY = 1.5e-4  # kg/kg


@dataclass(frozen=True)
class Signal:
    """`values` may stray by ± `tolerance`, which is given row by row."""

    name: str
    values: Values
    tolerance: Values


def _signal(name: str, series: Series, tolerance: Values | float) -> Signal:
    least = np.full(len(series.values), resolution_of(series.values))
    return Signal(name, series.values, np.maximum(tolerance, least))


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
    temperature_gap = np.abs(_filled(series["supply_in.T"].values) - _filled(series["exhaust_in.T"].values))
    humidity_gap = np.abs(_filled(ratios["supply_in"][0]) - _filled(ratios["exhaust_in"][0]))
    signals = []
    for station in STATIONS:
        temperature, (ratio, step) = series[f"{station}.T"], ratios[station]
        allowed = _allowed(steady.temperature, temperature_gap, _LEAST_TEMPERATURE)
        signals.append(_signal(f"{station}.T", temperature, allowed))
        allowed = _allowed(steady.humidity, humidity_gap, _LEAST_HUMIDITY)
        if steady.humidity.family == "relative humidity":
            allowed = allowed * saturation_ratio(_filled(temperature.values), pressure)
        signals.append(Signal(f"{station}.{humidity_measure(log, station)}", ratio, np.fmax(allowed, step)))
        if flow := series.get(f"{station}.flow"):
            signals.append(_flow_signal(f"{station}.flow", flow, steady.flow))
    return signals


def _allowed(tolerance: Tolerance, gap: Values, least: float) -> Values:
    return np.full(len(gap), tolerance.size) if tolerance.family else np.maximum(tolerance.size * gap, least)


def _humidity_ratio(log: Log, station: str, pressure: float) -> tuple[Values, Values]:
    """Row by row, with the change that one last digit of the readings makes."""
    measure = humidity_measure(log, station)
    humidity = log.series[f"{station}.{measure}"]
    temperature = log.series.get(f"{station}.probe_T", log.series[f"{station}.T"]).values
    over = getattr(humidity.channel, "over", None)
    filled = _filled(temperature)

    def ratio(reading: Values, at: Values) -> Values:
        return humidity_ratio_from(measure, reading, at, pressure, over)

    values = ratio(humidity.values, filled)
    by_humidity = ratio(humidity.values + resolution_of(humidity.values), filled)
    by_temperature = ratio(humidity.values, filled + resolution_of(temperature))
    return values, np.abs(by_humidity - values) + np.abs(by_temperature - values)


def _filled(values: Values) -> Values:
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if known.size else values
