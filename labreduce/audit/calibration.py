"""Was each instrument in calibration when it was used, and at what it read?"""

from collections import defaultdict
from datetime import date, timedelta

from ..errors import listed
from ..ingest.dates import DAY
from ..ingest.log import Log
from ..ledger import Ledger
from ..protocol.calibration import CalibrationTable
from ..protocol.schema import Protocol, typed_values
from ..reducers.inputs import Inputs
from ..steady.points import SteadyRun

_MARGIN = 0.02  # of a table's span; a set point at its end reads a little beyond it


def check_due_dates(protocol: Protocol, runs: list[SteadyRun], ledger: Ledger) -> None:
    """By each log's own dates. An instrument behind a typed value that is no run's own goes by all the logs."""
    in_runs = {typed for run in protocol.runs for _, typed in typed_values(run)}
    everywhere = {typed.instrument for _, typed in typed_values(protocol) if typed not in in_runs}
    late: dict[str, list[str]] = defaultdict(list)
    undated: dict[str, list[str]] = defaultdict(list)
    for log in (each.log for each in runs):
        used = everywhere | {channel.instrument for channel in log.run.channels.flat().values()}
        used |= {typed.instrument for _, typed in typed_values(log.run)}
        day = _last_day(log)
        for name, instrument in protocol.instruments.items():
            if name in used and (due := instrument.calibration_due) and due < (day or date.today()):
                (late if day else undated)[name].append(log.run.name)
    for name in late | undated:
        due = protocol.instruments[name].calibration_due
        doubt = (
            f"before {listed(late[name])}, so its stated accuracy may not hold there"
            if name in late
            else f"and the logs of {listed(undated[name])} have no dates to show that they came first"
        )
        message = (
            f"Its calibration fell due on {due}, {doubt}. Recalibrate it; if it is then found within its accuracy, "
            "the results stand."
        )
        ledger.find("warning", "calibration-overdue", f"instruments.{name}", message)


def _last_day(log: Log) -> date | None:
    if not log.dated or log.start is None:
        return None
    return date(1970, 1, 1) + timedelta(days=(log.start + float(log.elapsed[-1])) // DAY)


def check_tables(inputs: Inputs, runs: list[SteadyRun], ledger: Ledger) -> None:
    for name, errors in inputs.instruments.items():
        if not isinstance(table := errors.instrument.correction, CalibrationTable):
            continue
        low, high = (table.readings[end] + table.corrections[end] for end in (0, -1))
        values = {reading.name: reading.value for reading in errors.readings} | {
            f"{point.id} mass": point.means["mass"].value
            for run in runs
            for point in run.points
            if point.mass_rate and run.log.series["mass"].channel.instrument == name
        }
        margin = _MARGIN * (high - low)
        if outside := [label for label, value in values.items() if not low - margin <= value <= high + margin]:
            message = (
                f"Its calibration table does not reach {listed(outside)}. The correction of the nearest row is used "
                "there, and may be wrong. Calibrate it over the range of the test."
            )
            ledger.find("warning", "extrapolated", f"instruments.{name}", message)
