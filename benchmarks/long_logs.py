"""Long logs: `inspect` against pandas and a long table on a million rows, and `run` from one to ten million.

    python benchmarks/long_logs.py [rig] [flec] [cup]

The logs are simulated: a row a second, day-first stamps, semicolons, decimal commas and ten channels. They need 1 GB
of temporary space. Linux and macOS. Exits with 1 where a figure is beyond its limit.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from whole_run import measure

MILLION = 1_000_000
REPEATS = 5
LARGEST_SHARE, LARGEST_GROWTH, LARGEST_MEMORY = 0.7, 12.0, 4.0  # of pandas's time; tenfold rows; of the file's size
LARGEST_FOR_LONG = 2.0  # of the time that a table with a column for each sensor takes
PANDAS = (
    "import sys, time, pandas; start = time.perf_counter();"
    "table = pandas.read_csv(sys.argv[1], sep=';', decimal=',');"
    "pandas.to_datetime(table['Time'], format='%d.%m.%Y %H:%M:%S');"
    "open(sys.argv[2], 'w').write(str(time.perf_counter() - start))"
)
STATIONS = ("supply_in", "supply_out", "exhaust_in", "exhaust_out")
# Each column at the first set point and at the last.
SPARE = {f"spare {place} [V]": (10.0, 10.0) for place in range(7)}
COLUMNS = {
    "rig": {
        **{
            f"{station} T [°C]": ends
            for station, ends in zip(STATIONS, [(35, 35), (26, 28), (24, 24), (33, 31)], strict=True)
        },
        **{
            f"{station} RH [%]": ends
            for station, ends in zip(STATIONS, [(55, 55), (60, 62), (45, 45), (48, 46)], strict=True)
        },
        **{f"{station} flow [m3/h]": (40, 90) for station in STATIONS[::2]},
    },
    "flec": {"T_in [°C]": (23, 23), "T_out [°C]": (23, 23), "T_water [°C]": (23, 23), "RH_in [%]": (20, 20)}
    | {"RH_out [%]": (80, 60), "flow [L/min]": (10, 16)}
    | SPARE,
    "cup": {"mass [g]": (95, 15), "T [°C]": (23, 23), "RH [%]": (50, 50)} | SPARE,
}
SETTINGS = {"rig": "", "flec": 'area = "177 cm^2"', "cup": 'area = "50 cm^2"\ninside = "water"'}


def write_campaign(folder: Path, test: str, rows: int) -> Path:
    """Four set points or, for a cup, one slope."""
    columns, random = dict(list(COLUMNS[test].items())[:10]), np.random.default_rng(1)
    with (folder / "log.csv").open("wb") as file:
        file.write(";".join(["Time", *columns]).encode() + b"\n")
        for first in range(0, rows, MILLION // 10):
            seconds = np.arange(first, first + MILLION // 10)
            along = seconds / rows if test == "cup" else 4 * seconds // rows / 3
            stamps = (np.datetime64("2026-04-06") + seconds.astype("timedelta64[s]")).astype("S19").view(np.uint8)
            parts = [stamps.reshape(-1, 19)[:, [8, 9, 7, 5, 6, 4, 0, 1, 2, 3, *range(10, 19)]]]
            parts[0][:, [2, 5, 10]] = list(b".. ")
            for low, high in columns.values():
                hundredths = np.round(100 * (low + (high - low) * along + random.normal(0, 0.02, len(along))))
                digits = hundredths.astype(int)[:, None] // [1, 1000, 100, 1, 10, 1] % 10 + ord("0")
                digits[:, [0, 3]] = list(b";,")
                parts.append(digits)
            file.write(np.column_stack([*parts, np.full(len(seconds), 10)]).astype(np.uint8).tobytes())
    names = [name.split(" [")[0] for name in columns if not name.startswith("spare")]
    channels = "\n".join(f'{name.replace(" ", ".")} = "{name}"' for name in names)
    protocol = folder / "long.toml"
    protocol.write_text(
        f'format = 1\nname = "Simulated"\npressure = "101 kPa"\n[{test}]\n{SETTINGS[test]}\n[{test}.channels]\n'
        f'time = "Time"\n{channels}\n[[{test}.runs]]\nname = "long"\nfile = "log.csv"\n'
        f"{'blank = true' * (test != 'rig')}\n",
        encoding="utf-8",
    )
    return protocol


def write_long_table(path: Path, rows: int) -> None:
    """The rig's ten channels in as many rows, with one for each sensor and second."""
    names = [name.rstrip("]").split(" [") for name in COLUMNS["rig"]]
    stamps = pd.date_range("2026-04-06", periods=rows // len(names), freq="s").strftime("%d.%m.%Y %H:%M:%S")
    sensors, units = np.tile(np.array(names, dtype=object).T, len(stamps))
    values = np.tile([low for low, _ in COLUMNS["rig"].values()], len(stamps))
    values = values + np.random.default_rng(1).normal(0, 0.02, rows)
    table = pd.DataFrame(
        {"Time": stamps.repeat(len(names)), "Sensor": sensors, "Value": values.round(2), "Unit": units}
    )
    table.to_csv(path, sep=";", decimal=",", index=False)


def inspect_is_quick(folder: Path) -> bool:
    write_campaign(folder, "rig", MILLION)
    log, note, ours, theirs = str(folder / "log.csv"), folder / "seconds", [], []
    write_long_table(long_table := folder / "long.csv", MILLION)
    longs = []
    for _ in range(REPEATS):
        longs.append(measure(["-m", "labreduce", "inspect", str(long_table), "--json"])[0])
        ours.append(measure(["-m", "labreduce", "inspect", log, "--json"])[0])
        measure(["-c", PANDAS, log, str(note)])
        theirs.append(float(note.read_text()))
    whole, calls = statistics.median(ours), statistics.median(theirs)
    print(
        f"inspect --json, whole process {whole:.2f} s; pandas, its two calls alone {calls:.2f} s: {whole / calls:.2f} x"
    )
    long = statistics.median(longs)
    print(f"inspect --json, as many rows of one sensor each {long:.2f} s: {long / whole:.2f} x")
    return whole <= LARGEST_SHARE * calls and long <= LARGEST_FOR_LONG * whole


def run_scales(folder: Path, test: str) -> bool:
    figures = []
    for rows in (MILLION, 10 * MILLION):
        run = ["-m", "labreduce", "run", str(write_campaign(folder, test, rows)), "--out", str(folder / "out")]
        figures.append([measure([*run, "--no-report", "--trials", "0"]), measure(run)])
    size, within = (folder / "log.csv").stat().st_size / 1e6, True
    for name, (seconds, memory), (longer, larger) in zip(("no report or trials", "whole"), *figures, strict=True):
        print(
            f"run, {test}, {name}: {seconds:.1f} to {longer:.1f} s ({longer / seconds:.1f} x); {memory:.0f} to "
            f"{larger:.0f} MB ({larger / memory:.1f} x), {larger / size:.1f} x the file's {size:.0f} MB"
        )
        within &= max(longer / seconds, larger / memory) <= LARGEST_GROWTH and larger < LARGEST_MEMORY * size
    return within


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        met = [inspect_is_quick(Path(scratch)), *(run_scales(Path(scratch), test) for test in sys.argv[1:] or COLUMNS)]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
