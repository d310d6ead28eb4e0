"""Sets each result's first-order interval against Monte Carlo, and takes the latter where they disagree."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

from scipy.special import stdtrit

from ..errors import counted, listed
from ..ledger import Ledger, Measurand, MonteCarlo, Result
from ..sampling import Sampling
from ..uncertainty.monte_carlo import simulate
from ..uncertainty.tally import Tally

_FEWEST_TRIALS = 1000  # 25 in each tail
_FAILURES_THAT_MATTER = 0.01
_WIDER = 1.1  # times the first-order distance from the value to an end
_MUCH_WIDER = 1.5


def check_by_monte_carlo(
    ledger: Ledger, sampling: Sampling, leading: list[str], progress: Callable[[str], None]
) -> None:
    estimates = {name: each.smooth for name, each in ledger.measurands.items() if each.smooth.u}
    if not sampling.trials or not estimates:
        return
    tallies = simulate(estimates, sampling.trials, sampling.seed, lambda share: progress(f"Monte Carlo ({share:.0%})"))
    weakened = []
    for result_id, tally in tallies:
        before = ledger.results[result_id]
        ledger.results[result_id] = after = _checked(before, ledger.measurands[result_id], tally)
        if after.status != before.status:
            weakened.append(result_id)
            ledger.estimates.pop(result_id, None)
    checks = {name: check for name in estimates if (check := ledger.results[name].monte_carlo)}
    _tell_outcome(checks, sampling, leading, ledger)
    _tell_few_repeats([name for name in leading if name in checks], ledger)
    _tell_failures(checks, sampling.trials, ledger)
    if weakened:
        message = (
            f"Monte Carlo reaches zero or infinity where first order does not, so the data give a bound at best for "
            f"{listed(weakened)}. Their budgets show what to improve."
        )
        ledger.find("warning", "bound", "results", message)


def _checked(result: Result, measurand: Measurand, tally: Tally) -> Result:
    if tally.interval is None or tally.trials < _FEWEST_TRIALS:
        unchecked = MonteCarlo("inconclusive", (None, None), result.interval95, None, None, tally.failed)
        return replace(result, monte_carlo=unchecked)
    smooth, (low, high) = measurand.smooth, tally.interval
    # At a kink, the value itself can be the lowest that the trials give.
    interval, status = measurand.interval(min(low, smooth.value), max(high, smooth.value))
    # Student's t has no variance up to 2 dof, and an inverse has none either.
    heavy = any(part and each.dof <= 2 for each, part in smooth.components.items()) or measurand.form.startswith(
        "inverse"
    )
    mean, u = (None, None) if heavy or not math.isfinite(tally.mean + tally.u) else (tally.mean, tally.u)
    check = MonteCarlo("agrees", interval, result.interval95, mean, u, tally.failed)
    if tally.confirms(smooth.interval):
        return replace(result, monte_carlo=check)
    # A bound stays one: the fits and findings that came after it have taken it so.
    if status == "ok" and result.status != "ok":
        status = result.status
        interval = (interval[0], None) if status == "lower-bound" else (0.0, interval[1])
    result = replace(result, interval95=interval, status=status, monte_carlo=replace(check, outcome="disagrees"))
    if status == "unresolved":
        return replace(result, value=None, u=None, dof=None, note="Monte Carlo finds no interval for it.")
    return result


def _reaches_further(result: Result, factor: float) -> bool:
    assert result.monte_carlo
    ends = zip(result.interval95, result.monte_carlo.first_order95, strict=True)
    return result.value is not None and any(
        first is not None
        and abs((math.inf if end is None else end) - result.value) > factor * abs(first - result.value)
        for end, first in ends
    )


def _tell_outcome(checks: dict[str, MonteCarlo], sampling: Sampling, leading: list[str], ledger: Ledger) -> None:
    if sampling.trials < _FEWEST_TRIALS:
        message = f"So few trials cannot judge a 95 % interval, so all are first order. Use {_FEWEST_TRIALS} or more."
        ledger.find("warning", "few-trials", "results", message)
        return
    differing = [name for name, check in checks.items() if check.outcome == "disagrees"]
    agreeing = sum(check.outcome == "agrees" for check in checks.values())
    message = (
        f"Monte Carlo, with {counted(sampling.trials, 'trial')}, confirms the first-order interval of {agreeing} of "
        f"{counted(len(checks), 'result')}."
    )
    if differing:
        message += (
            f" It disagrees for {len(differing)}, which have its interval instead. Where one instrument's limit "
            "dominates, that is narrower than ± 2u. Quote the interval."
        )
    ledger.find("info", "monte-carlo", "results", message)
    if wider := [name for name in differing if name in leading and _reaches_further(ledger.results[name], _WIDER)]:
        message = (
            f"First order understates how far {listed(wider)} may lie to one side, so the interval is Monte "
            "Carlo's. Quote it, and not the value ± 2u."
        )
        ledger.find("info", "lopsided", "results", message)


def _tell_few_repeats(ids: list[str], ledger: Ledger) -> None:
    """Two or three repeats say little of their own scatter. Welch-Satterthwaite hides that; the trials do not."""
    affected: dict[str, list[str]] = defaultdict(list)
    for result_id in (each for each in ids if _reaches_further(ledger.results[each], _MUCH_WIDER)):
        smooth, reaches = ledger.measurands[result_id].smooth, Counter[str]()
        for source, component in smooth.components.items():
            if source.dof <= 2:
                reaches[source.pool or source.name] += (component * stdtrit(source.dof, 0.975)) ** 2
        for name, reach in reaches.most_common(1):
            if reach > smooth.expanded() ** 2 / 2:
                affected[name].append(result_id)
    for name, results in affected.items():
        message = (
            f'"{name}" rests on so few repeats that it could be many times larger, which widens the interval of '
            f"{listed(results)} far beyond ± 2u. One or two more specimens, points or sensors would narrow it."
        )
        ledger.find("warning", "few-repeats", "results", message)


def _tell_failures(checks: dict[str, MonteCarlo], trials: int, ledger: Ledger) -> None:
    failures = {name: check.failed_trials for name, check in checks.items() if check.failed_trials}
    if not failures:
        return
    worst, names = max(failures.values()), sorted(failures, key=lambda name: -failures[name])
    message = (
        f"The equations had no solution in up to {worst} of {counted(trials, 'trial')}, for {listed(names)}. "
        "Failed trials count as beyond either end of the interval."
    )
    if worst >= 0.025 * trials:
        message += " From 2.5 % there is no such interval, and the first-order one stands unchecked."
    if serious := worst > _FAILURES_THAT_MATTER * trials:
        message += " The errors reach states that cannot be, as past saturation or zero resistance: see the budgets."
    ledger.find("warning" if serious else "info", "failed-trials", "results", message)
