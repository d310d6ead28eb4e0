"""A table of outdoor conditions, as air."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import kinds
from ..errors import LogError, counted
from ..ingest.files import Folder
from ..ingest.log import read_log
from ..ingest.table import listed_lines
from ..ledger import Ledger
from ..physics.moist_air import HUMIDITY_MEASURES, Air, humidity_ratio_from, saturation_ratio
from ..physics.trees import taken
from ..protocol.predictions import AIR, Weather
from ..protocol.schema import Protocol

MOST_ROWS = 100_000
HOUR, _YEARS = 3600.0, (8760, 8784)
_WETTEST = 1.05  # weather stations read a little past saturation


@dataclass(frozen=True)
class Hours:
    file: str
    lines: Any
    air: Air  # one entry a row
    step: float  # s


@np.errstate(all="ignore")
def read_weather(weather: Weather, protocol: Protocol, folder: Folder, ledger: Ledger) -> Hours:
    run: Any = weather  # the reader needs no more of a run than its file and its channels
    log = read_log(run, protocol, folder)
    ledger.findings += [each for each in log.findings if each.code != "missing-readings"]
    if len(log.lines) > MOST_ROWS:
        raise LogError(f"{weather.file}: it has {len(log.lines)} rows, and may have {MOST_ROWS}. Take hourly means.")
    measure = next(name for name in HUMIDITY_MEASURES if name in log.series)
    temperature, humidity = log.series["T"].values, log.series[measure]
    stated = (protocol.predict and protocol.predict.supply.pressure) or protocol.pressure
    pressure = log.series["pressure"].values if "pressure" in log.series else 0 * temperature + stated.value
    ratio = humidity_ratio_from(
        measure, humidity.values, temperature, pressure, getattr(humidity.channel, "over", None)
    )
    usable = (temperature >= AIR.low) & (temperature <= AIR.high) & (ratio >= 0) & (ratio <= kinds.HUMIDITY_RATIO.high)
    usable &= Air(temperature, ratio, pressure).relative_humidity <= _WETTEST
    if usable.mean() < 0.5:
        raise LogError(f"{weather.file}: most rows hold no air that can be. Check the columns and their units.")
    if skipped := log.lines[~usable].tolist():
        message = (
            f"{weather.file}: the totals leave out {counted(len(skipped), 'row')} with a missing reading or with air "
            f"that cannot be ({listed_lines(skipped)})."
        )
        ledger.find("warning", "rows-skipped", weather.id, message)
    if not weather.step and len(log.lines) not in _YEARS:
        message = (
            f"{weather.file}: each of its {len(log.lines)} rows is taken as one hour, and no time is read. Say what "
            'time a row stands for, like step = "10 min", or step = "1 h" if that is right.'
        )
        ledger.find("warning", "step-assumed", weather.id, message)
    air = Air(temperature, np.minimum(ratio, np.abs(saturation_ratio(temperature, pressure))), pressure)
    return Hours(str(weather.file), log.lines[usable], taken(air, usable), weather.step.value if weather.step else HOUR)
