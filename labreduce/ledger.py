"""Collects results and findings, and decides where an estimate is a number and where only a bound."""

import math
from dataclasses import dataclass, field
from typing import Literal

from .findings import Finding, Level
from .quantities import definition_of
from .uncertainty.estimate import Estimate

Status = Literal["ok", "lower-bound", "upper-bound", "unresolved"]
NEGATIVE = "It comes out negative."


@dataclass(frozen=True)
class Result:
    """One entry of results.json, in coherent SI units. `dof` None is infinite."""

    value: float | None
    unit: str
    u: float | None
    dof: float | None
    interval95: tuple[float | None, float | None]
    status: Status
    note: str = ""


@dataclass
class Ledger:
    results: dict[str, Result] = field(default_factory=dict)
    estimates: dict[str, Estimate] = field(default_factory=dict)  # of the results that are ok
    findings: list[Finding] = field(default_factory=list)

    def find(self, level: Level, code: str, where: str, message: str) -> None:
        if (finding := Finding(level, code, where, message)) not in self.findings:
            self.findings.append(finding)

    def withhold(self, result_id: str, why: str) -> None:
        self._enter(result_id, None, (None, None), "unresolved", why)

    def record(self, result_id: str, estimate: Estimate, note: str = "") -> Status:
        return self._enter(result_id, estimate, estimate.interval, "ok", note)

    def record_positive(self, result_id: str, estimate: Estimate, note: str = "") -> Status:
        """A quantity that cannot be negative. An interval that reaches zero, or has no end, is a bound."""
        if not estimate.finite:
            return self.record(result_id, estimate)
        return self.record_between(result_id, estimate if estimate.value > 0 else None, *estimate.interval, note)

    def record_reciprocal(self, result_id: str, inverse: Estimate, note: str = "") -> Status:
        """A quantity whose inverse is what the test measures, as a diffusivity is to a resistance.

        The interval is the inverse's, turned over. So it is lopsided where the uncertainty is
        large, and open above where the inverse cannot be told from zero.
        """
        low, high = inverse.interval
        if not inverse.finite or high <= 0:
            return self.record_positive(result_id, inverse)
        best = inverse.reciprocal() if inverse.value > 0 else None
        return self.record_between(result_id, best, 1 / high, 1 / low if low > 0 else math.inf, note)

    def record_between(self, result_id: str, best: Estimate | None, low: float, high: float, note: str = "") -> Status:
        """A quantity that cannot be negative, with an interval of its own."""
        if high <= 0:
            return self._enter(result_id, None, (None, None), "unresolved", NEGATIVE)
        if low <= 0 and math.isinf(high):
            return self._enter(result_id, None, (None, None), "unresolved", "The data bound it on neither side.")
        if math.isinf(high):
            return self._enter(result_id, best, (low, None), "lower-bound", note)
        return self._enter(result_id, best, (max(low, 0.0), high), "ok" if low > 0 else "upper-bound", note)

    def _enter(
        self,
        result_id: str,
        estimate: Estimate | None,
        interval: tuple[float | None, float | None],
        status: Status,
        note: str,
    ) -> Status:
        unit = definition_of(result_id).unit
        if estimate is None:
            self.results[result_id] = Result(None, unit, None, None, interval, status, note)
        elif not estimate.finite:
            return self._enter(result_id, None, (None, None), "unresolved", "The equations have no solution here.")
        else:
            dof = None if math.isinf(estimate.dof) else estimate.dof
            self.results[result_id] = Result(estimate.value, unit, estimate.u, dof, interval, status, note)
            if status == "ok":
                self.estimates[result_id] = estimate
        return status
