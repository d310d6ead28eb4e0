"""Proposes the runs: which files make one, what it tests, and what has to be said of its files."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from ..errors import LogError, MissingUnitError, NeedsDecimalError, NeedsTimeFormatError
from ..ingest.alignment import overlapping_lag
from ..protocol.marks import mark
from .channels import Channels, Entry, cup_channels, flec_channels, propose_test, rig_channels, sorption_channels
from .folder import Found
from .grouping import grouped
from .names import read_sample, tests_named, without_part
from .vocabulary import Role

GAUGE = "depth_gauge"  # the instrument of the gaps, which would otherwise count as exact
_MOST_POINTS = 60  # in a sheet whose rows look like steady points
_OUTDOORS = re.compile(r"outdoor|outside|weather|wetter|au(?:ss|ß)en", re.IGNORECASE)
_NO_TEST = (
    "its columns alone make no test. See them with labreduce inspect. If it holds a channel of a run, "
    "give that channel this file."
)
_CHANNELS = {"flec": flec_channels, "rig": rig_channels, "sorption": sorption_channels}


@dataclass
class DraftRun:
    test: str
    name: str
    logs: list[Found]
    channels: Channels
    settings: dict[str, tuple[Any, str]] = field(default_factory=dict)  # each with a remark
    membrane: str | None = None
    second_logger: Found | None = None


def propose_runs(found: list[Found]) -> tuple[list[DraftRun], dict[str, str]]:
    """The runs, and why each other table is in none."""
    runs, unused, others = list[DraftRun](), dict[str, str](), list[Found]()
    for logs in grouped(found, unused):
        first = logs[0]
        test = propose_test(first.roles, tests_named(first.label), first.time is not None)
        if test and first.has_labels:
            unused[first.label] = 'its rows are of several samples. Give each a run, like rows = { Cup = "A" }.'
        elif test == "cup":
            masses = [role for role in first.roles if role.quantity == "mass"]
            masses = [role for role in masses if not role.words & {"mean", "average", "avg", "mittel"}] or masses
            runs += [_run(test, logs, mass, len(masses) > 1) for mass in masses]
        elif test:
            runs.append(_run(test, logs))
        else:
            others += logs
    records = [run for run in runs if run.test == "sorption" and "time" in run.channels]
    tables = [run for run in runs if run.test == "sorption" and run not in records]
    for run in [run for run in records if run.logs[0].file in {table.logs[0].file for table in tables}]:
        runs.remove(run)
        records.remove(run)
        unused[run.logs[0].label] = "it is the record behind the isotherm of the same workbook."
    for run in tables if records else ():
        run.settings["averaged"] = True, "each row is an equilibrium"
    for run in runs:
        if run.test == "cup" and "dummy" not in run.settings:
            _add_room_logger(run, others)
    used = [run.second_logger for run in runs]
    unused |= {log.label: _NO_TEST for log in others if log not in used}
    _name_apart(runs)
    return runs, unused


def _run(test: str, logs: list[Found], mass: Role | None = None, one_of_several: bool = False) -> DraftRun:
    first = logs[0]
    stem = first.stem if len(logs) == 1 else without_part(first.stem) or first.stem
    own = mass.channel.name if mass and one_of_several else first.sheet if test != "sorption" else None
    channels = cup_channels(first.roles, mass) if mass else _CHANNELS[test](first.roles)
    run = DraftRun(test, " ".join(f"{stem}-{own}".split()) if own else stem, logs, channels)
    if first.sheet is not None:
        run.settings["sheet"] = first.sheet, ""
    if test != "rig":
        _add_sample(run, [own or "", stem], list(PurePosixPath(first.file).parts[-2::-1]))
    if test != "sorption" or (first.time is not None and first.rows > _MOST_POINTS) or first.sheet == "DVS Data":
        _add_time(run, replace(first, time=first.own_times.get(mass.channel.name, first.time)) if mass else first)
    if "dummy" in run.settings:
        run.channels = {name: run.channels[name] for name in ("time", "mass")}
    if any(isinstance(role.channel.problem, NeedsDecimalError) for role in first.roles):
        run.settings["decimal"] = mark("a comma or a point"), "Numbers such as 1,234 could be read either way."
    return run


def _add_sample(run: DraftRun, names: list[str], folders: list[str]) -> None:
    sample = read_sample(run.test, names, folders)
    if run.test == "cup" and sample.dummy:
        run.settings["dummy"] = True, "closed and empty, by the name"
    elif run.test != "sorption" and sample.blank:
        run.settings["blank"] = True, "open water, by the name"
    else:
        run.membrane = sample.membrane
        doubt = mark(f"like {sample.membrane}"), "For open water, write blank = true in place of this line."
        run.settings["membrane"] = doubt if sample.doubtful and run.test != "sorption" else (sample.membrane, "")
        if sample.gap:
            run.settings["gap"] = {"value": f"{sample.gap} mm", "instrument": GAUGE}, "by the name"
        elif run.test == "flec":
            run.settings["gap"] = mark("from the water to the membrane, like 4 ± 0.05 mm"), ""


def _add_time(run: DraftRun, log: Found) -> None:
    sparse = log.timeline is None or log.timeline.elapsed[1] >= 600
    if (
        run.test in ("flec", "rig")
        and log.rows <= _MOST_POINTS
        and (log.time is None or (sparse and not log.time_problem))
    ):
        run.settings["averaged"] = True, "each row looks like one steady point"
        return
    if log.time is None:
        time = Entry((("interval", mark("the time from one row to the next, like 10 s")),), "The log has no times.")
    elif isinstance(log.time_problem, MissingUnitError):
        time = Entry((("column", log.time), ("unit", mark("like s or min"))))
    else:
        time = Entry((("column", log.time),))
        if isinstance(problem := log.time_problem, NeedsTimeFormatError):
            run.settings["time_format"] = mark(f"like {problem.example}"), problem.reason
    run.channels = {"time": time} | run.channels


def _add_room_logger(run: DraftRun, others: list[Found]) -> None:
    """A balance logs the mass alone. The one other logger that ran at the time has the air."""
    lacking = [name for name in ("T", "RH") if not run.channels[name].logged]
    loggers = [
        log for log in others if set(lacking) <= {role.quantity for role in log.roles} and _overlaps(log, run.logs[0])
    ]
    loggers = [
        log for log in loggers if not _OUTDOORS.search(" ".join([log.file, *(role.channel.name for role in log.roles)]))
    ]
    if not lacking or len(loggers) != 1:
        return
    logger = run.second_logger = loggers[0]
    proposed = cup_channels(logger.roles, logger.roles[0])
    for name in lacking:
        keys = (*proposed[name].keys, ("file", logger.file))
        run.channels[name] = replace(proposed[name], keys=keys, remark="From the logger that ran at the same time.")


def _overlaps(log: Found, main: Found) -> bool:
    if not (log.timeline and main.timeline and log.timeline.start is not None):
        return False
    try:
        overlapping_lag(log.timeline, main.timeline)
    except LogError:
        return False
    return True


def _name_apart(runs: list[DraftRun]) -> None:
    counts, taken = Counter(run.name.casefold() for run in runs), set[str]()
    for run in runs:
        name = stem = f"{run.test}-{run.name}" if counts[run.name.casefold()] > 1 else run.name
        while name.casefold() in taken:
            name = (
                f"{stem}-{sum(each.startswith(stem.casefold()) for each in taken) + 1}" if name == stem else f"{name}+"
            )
        run.name = name
        taken.add(name.casefold())
