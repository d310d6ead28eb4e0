"""The pipeline: protocol, logs, steady points, reducers, checks."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .errors import LogError
from .findings import LEVELS
from .ingest.log import read_log
from .ledger import Ledger
from .protocol.schema import Protocol
from .reducers.cup import CupView, reduce_cups
from .reducers.flec import FlecView, reduce_flec
from .reducers.inputs import Inputs
from .reducers.membranes import Properties, typed_properties
from .reducers.rig import reduce_rig
from .reducers.sorption import IsothermView, reduce_sorption
from .steady.points import Point, SteadyRun, steady_points
from .validator.bookkeeping import check_instruments, check_runs, check_typed
from .validator.validation import RigView, validate

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Campaign:
    """Everything that was found. Results lie in the ledger; the views say which belong together."""

    path: Path
    protocol: Protocol
    runs: list[SteadyRun]
    ledger: Ledger
    membranes: dict[str, Properties]
    isotherms: list[IsothermView]
    flec: FlecView
    cup: CupView
    rig: RigView

    @property
    def complete(self) -> bool:
        return not any(finding.level == "error" for finding in self.ledger.findings)


def reduce_campaign(path: Path, protocol: Protocol, progress: Progress = lambda step: None) -> Campaign:
    ledger, inputs = Ledger(), Inputs(protocol)
    runs = _read_runs(protocol, path.parent, ledger, progress)
    membranes = {name: typed_properties(name, each, inputs) for name, each in protocol.membranes.items()}

    def points(test: str) -> list[Point]:
        return [point for run in runs if run.log.run.test == test for point in run.points]

    # In this order each stage can use what the ones before it measured.
    progress("Reducing")
    isotherms = [
        reduce_sorption(own, membrane, inputs, ledger)
        for name, membrane in membranes.items()
        if (own := [point for point in points("sorption") if getattr(point.log.run, "membrane", None) == name])
    ]
    flec = reduce_flec(points("flec"), membranes, inputs, ledger)
    cup = reduce_cups(points("cup"), membranes, inputs, ledger)
    rig = validate(reduce_rig(points("rig"), inputs, ledger), membranes, inputs, ledger)
    check_runs(runs, ledger)
    check_typed(protocol, ledger)
    check_instruments(protocol, ledger)
    ledger.findings.sort(key=lambda finding: LEVELS.index(finding.level))
    return Campaign(path, protocol, runs, ledger, membranes, isotherms, flec, cup, rig)


def _read_runs(protocol: Protocol, folder: Path, ledger: Ledger, progress: Progress) -> list[SteadyRun]:
    runs = []
    for place, run in enumerate(protocol.runs):
        progress(f"Reading {run.name} ({place + 1} of {len(protocol.runs)})")
        try:
            log = read_log(run, protocol, folder)
            ledger.findings += log.findings
            runs.append(steady_points(log, protocol.pressure.value))
            ledger.findings += runs[-1].findings
        except LogError as error:
            ledger.find("error", "unreadable", run.id, str(error))
    return runs
