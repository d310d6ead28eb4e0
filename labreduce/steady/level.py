"""How much water a cup has lost at each weighing, through refills and new tares."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..physics.cup import WATER_DENSITY
from ..protocol.runs import CupRun
from .jumps import Jump
from .means import Values

Cause = Literal["refill", "tare", "either"]


@dataclass(frozen=True)
class Level:
    """In kg. A jump that could be either is taken as half a refill, and `doubts` has the other half."""

    causes: list[Cause]
    lost: Values
    doubts: Values


def water_level(
    elapsed: Values, mass: Values, jumps: Sequence[Jump], refills: Sequence[float] | None, run: CupRun
) -> Level:
    """`mass` is as the balance read it. Typed `refills` are the only ones."""
    assert run.area
    room = run.gap.value * run.area.value * WATER_DENSITY if run.gap else np.inf  # to the rim
    first = np.flatnonzero(np.isfinite(mass[: jumps[0].before + 1 if jumps else None]))
    lost, doubts, causes = _start(elapsed[first], mass[first]) - mass, np.zeros(len(mass)), list[Cause]()
    for jump in jumps:
        if refills is not None:
            slack = (elapsed[jump.after] - elapsed[jump.before]) + 0.01 * elapsed[-1]
            typed = any(elapsed[jump.before] - slack <= each <= elapsed[jump.after] + slack for each in refills)
            cause: Cause = "refill" if typed and jump.size > 0 else "tare"
        elif jump.size < 0 or lost[jump.after] < -room:
            cause = "tare"
        else:  # a balance that counts down from its tare reads zero after both
            cause = "either" if abs(mass[jump.after]) <= max(jump.doubt, 0.02 * jump.size) else "refill"
        lost[jump.after :] += {"refill": 0.0, "either": 0.5, "tare": 1.0}[cause] * jump.size
        doubts[jump.after :] += (cause == "either") * jump.size / 2
        causes.append(cause)
    return Level(causes, lost, doubts)


def _start(times: Values, masses: Values) -> float:
    """The mass at the first row, whatever the balance read before the cup was on it."""
    half = len(times) // 20 + 1
    if len(times) < 2 * half or not (steps := times[half : 2 * half] - times[:half]).all():
        return float(masses[0])
    rate = np.median((masses[half : 2 * half] - masses[:half]) / steps)
    return float(np.median(masses[: 2 * half] - rate * times[: 2 * half]))


def mean_loss(centred: Values, lost: Values) -> float:
    """The loss at which a steady cup would have the slope of this one, whose rate falls with its level.

    From Z₀·dm + m·dm/(ρ·A·δa) = A·Δp·dt, it is the slope of m²/2 over that of m.
    """
    slope = float(centred @ lost)
    return float(np.clip(centred @ lost**2 / 2 / slope, lost.min(), lost.max())) if slope else float(lost.mean())
