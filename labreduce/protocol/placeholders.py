"""Fills in the files and columns that a protocol with no logs yet cannot name."""

from .channel_sets import STATIONS
from .completeness import NEEDED_CHANNELS, Raw, table
from .schema import TESTS

_SOURCES = {"column", "columns", "formula", "value", "interval"}
_PLANNED = "planned"


def stand_in_for_logs(protocol: Raw) -> None:
    for test in TESTS:
        settings = table(protocol, test)
        runs = [run for run in runs if isinstance(run, dict)] if isinstance(runs := settings.get("runs"), list) else []
        for run in runs:
            run.setdefault("file", _PLANNED)
        for owner in (settings, *runs) if test == "sorption" else ():  # a record is planned as its table of uptakes
            for name in ("time", "mass"):
                table(owner, "channels").pop(name, None)
        if runs and isinstance(channels := settings.setdefault("channels", {}), dict):
            for name in NEEDED_CHANNELS[test]:
                channels.setdefault(name, {})
        for owner in (settings, *runs):
            _name_columns(table(owner, "channels"))


def _name_columns(channels: Raw, station: str = "") -> None:
    for name, channel in channels.items():
        if name in STATIONS:
            _name_columns(table(channels, name), name)
        elif isinstance(channel, dict) and not channel.keys() & _SOURCES:
            channel["column"] = f"{station} {name}"
