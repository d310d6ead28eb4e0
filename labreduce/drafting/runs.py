"""Proposes the runs: which files make one, what it tests, and what has to be said of its files."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from ..errors import LogError, MissingUnitError
from ..ingest.alignment import lags, overlapping_lag
from ..protocol.marks import mark
from .channels import Channels, Entry, cup_channels, flec_channels, propose_test, rig_channels, sorption_channels
from .folder import Found
from .names import read_name, tests_named, without_part
from .vocabulary import Role

_LONGEST_JOIN = 60.0  # s between two files of one log, beyond its own step
_MOST_POINTS = 60  # in a sheet whose rows look like steady points
_CHANNELS = {"flec": flec_channels, "rig": rig_channels, "sorption": sorption_channels}


@dataclass
class DraftRun:
    test: str
    name: str
    logs: list[Found]
    channels: Channels
    settings: dict[str, tuple[Any, str]] = field(default_factory=dict)  # each with a remark


def propose_runs(found: list[Found]) -> tuple[list[DraftRun], dict[str, str]]:
    """The runs, and why each other table is in none."""
    runs, unused, others = list[DraftRun](), dict[str, str](), list[Found]()
    for logs in _grouped(found, unused):
        first = logs[0]
        test = propose_test(first.roles, tests_named(first.label), first.time is not None)
        if test == "cup":
            masses = [role for role in first.roles if role.quantity == "mass"]
            runs += [_run(test, logs, mass, len(masses) > 1) for mass in masses]
        elif test:
            runs.append(_run(test, logs))
        else:
            others += logs
    for run in [run for run in runs if run.settings.pop("dummy", None)]:
        runs.remove(run)
        unused[f"{run.logs[0].label} ({run.name})"] = "it looks like a dummy cup, which this release does not subtract."
    used = [logger for run in runs if run.test == "cup" and (logger := _add_room_logger(run, others))]
    unused |= {log.label: _why_unused(log) for log in others if log not in used}
    _name_apart(runs)
    return runs, unused


def _why_unused(log: Found) -> str:
    if any(role.quantity == "mass" for role in log.roles):
        return "it looks like a sorption record against time. This release takes a table of equilibria."
    return "its columns do not look like those of a test. See them with labreduce inspect."


def _grouped(found: list[Found], unused: dict[str, str]) -> list[list[Found]]:
    """Files that follow one another with no pause, under one name but for a number, are one log."""
    groups: list[list[Found]] = []
    for log in sorted(found, key=lambda log: (without_part(log.stem), *_start(log))):
        if twin := next((other for group in groups for other in group if _is_copy(log, other)), None):
            unused[log.label] = f"it holds the same readings as {twin.label}."
        elif group := next((group for group in groups if _goes_on(group[-1], log)), None):
            group.append(log)
        else:
            groups.append([log])
    return sorted(groups, key=lambda group: _natural(group[0].label))


def _start(log: Found) -> tuple[float, list[str]]:
    line = log.timeline
    return ((line.start or 0.0) * line.dated + line.first_time + (line.origin or 0.0) if line else 0.0), _natural(
        log.label
    )


def _natural(text: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]


def _is_copy(log: Found, other: Found) -> bool:
    def figures(each: Found) -> list[str]:
        return [f"{role.channel.mean or 0:.9g} {role.channel.low} {role.channel.high}" for role in each.roles]

    return bool(log.roles) and log.rows == other.rows > 3 and figures(log) == figures(other)


def _goes_on(before: Found, log: Found) -> bool:
    names = [[role.channel.name for role in each.roles] for each in (before, log)]
    alike = names[0] == names[1] and without_part(before.stem) == without_part(log.stem) and before.sheet == log.sheet
    alike = alike and PurePosixPath(before.file).parent == PurePosixPath(log.file).parent
    if not alike or not before.timeline or not log.timeline or before.file == log.file:
        return False
    try:
        pauses = [lag - before.timeline.elapsed[-1] for lag in lags(log.timeline, before.timeline)]
    except LogError:
        return False
    step = before.timeline.elapsed[1]
    return any(
        -min(3 * step, before.timeline.elapsed[-1] / 2) <= pause <= 1.5 * step + _LONGEST_JOIN for pause in pauses
    )


def _run(test: str, logs: list[Found], mass: Role | None = None, one_of_several: bool = False) -> DraftRun:
    first = logs[0]
    stem = first.stem if len(logs) == 1 else without_part(first.stem) or first.stem
    own = mass.channel.name if mass and one_of_several else first.sheet if test != "sorption" else None
    channels = cup_channels(first.roles, mass) if mass else _CHANNELS[test](first.roles)
    run = DraftRun(test, " ".join(f"{stem}-{own}".split()) if own else stem, logs, channels)
    if first.sheet is not None:
        run.settings["sheet"] = first.sheet, ""
    if test != "rig":
        _add_sample(run, [own or "", stem, PurePosixPath(first.file).parent.name])
    if test != "sorption":
        _add_time(run, first)
    if any("thousands mark" in role.channel.problem for role in first.roles):
        run.settings["decimal"] = mark("a comma or a point"), "Numbers such as 1,234 could be read either way."
    return run


def _add_sample(run: DraftRun, names: list[str]) -> None:
    """From the first of the column's or sheet's, the file's and the folder's name that says something."""
    named = [read_name(re.sub(r"(?i)\b(?:mass|weight)\b", "", name)) for name in names]
    telling = next((each for each in named if each.blank or each.dummy or each.membrane), named[0])
    if run.test == "cup" and telling.dummy:
        run.settings["dummy"] = True, ""
    elif run.test != "sorption" and telling.blank:
        run.settings["blank"] = True, "open water, by the name"
    else:
        remark = "" if run.test == "sorption" or telling.membrane else "For open water, write blank = true instead."
        run.settings["membrane"] = telling.membrane or "membrane", remark
        gap = next((each.gap for each in named if each.gap), None)
        if run.test == "flec" or (gap and run.test == "cup"):
            unknown = mark("from the water to the membrane, like 4 ± 0.05 mm"), ""
            run.settings["gap"] = (
                (gap, f"by the name; add its uncertainty, like {gap[:-3]} ± 0.05 mm") if gap else unknown
            )


def _add_time(run: DraftRun, log: Found) -> None:
    sparse = log.timeline is None or log.timeline.elapsed[1] >= 600
    if run.test != "cup" and log.rows <= _MOST_POINTS and (log.time is None or (sparse and not log.time_problem)):
        run.settings["averaged"] = True, "each row looks like one steady point"
        return
    if log.time is None:
        time = Entry((("interval", mark("the time from one row to the next, like 10 s")),), "The log has no times.")
    elif isinstance(log.time_problem, MissingUnitError):
        time = Entry((("column", log.time), ("unit", mark("like s or min"))))
    else:
        time = Entry((("column", log.time),))
        if log.time_problem and (example := re.search(r'like time_format = "(.*?)"', str(log.time_problem))):
            run.settings["time_format"] = mark(f"like {example[1]}"), str(log.time_problem).split(". Give")[0]
    run.channels = {"time": time} | run.channels


def _add_room_logger(run: DraftRun, others: list[Found]) -> Found | None:
    """A balance logs the mass alone. The one other logger that ran at the time has the air."""
    lacking = [name for name in ("T", "RH") if not run.channels[name].logged]
    loggers = [
        log for log in others if set(lacking) <= {role.quantity for role in log.roles} and _overlaps(log, run.logs[0])
    ]
    if not lacking or len(loggers) != 1:
        return None
    logger = loggers[0]
    proposed = cup_channels(logger.roles, logger.roles[0])
    for name in lacking:
        keys = (*proposed[name].keys, ("file", logger.file))
        run.channels[name] = replace(proposed[name], keys=keys, remark="From the logger that ran at the same time.")
    return logger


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
