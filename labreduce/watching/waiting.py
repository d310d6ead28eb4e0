"""Whether logging a point for longer would still improve a result, from that result's budget."""

import math
from dataclasses import dataclass
from typing import Literal

from ..campaign import Campaign
from ..reducers.inputs import LONGER
from ..steady.points import Point
from ..uncertainty.estimate import Estimate
from ..uncertainty.model import Input
from .present import Present

WORTH_WAITING = 0.05  # of u, gained in twice the time
CURED_BY_TIME = ("few-weighings", "small-change", "brief-point", "wide-scatter", "extrapolated")
# What twice the time leaves of a variance: a mean's u falls as t^-0.5, and a slope's as t^-1.5.
_OF_A_MEAN, _OF_A_SLOPE = 1 / 2, 1 / 8
_NOTABLE_SHIFT = 0.3  # of u
_ALL_BUT_ENDED = 0.01  # of a sorption step


@dataclass(frozen=True)
class Forecast:
    """For one result, in SI, if the point were logged for twice as long."""

    result_id: str
    u: float
    u_then: float
    own_share: float  # of the variance
    shift: float  # of the value, if the channels drift on as they do; 0 where that is not clear

    @property
    def gain(self) -> float:
        return 1 - self.u_then / self.u


@dataclass(frozen=True)
class Advice:
    reason: Literal["unsteady", "warning", "settling", "no-result", "drift", "scatter", "enough"]
    forecast: Forecast | None = None

    @property
    def is_ready(self) -> bool:
        """Whether the point is steady, and nothing but its scatter speaks for going on."""
        return self.reason in ("no-result", "scatter", "enough")


def advice_on(present: Present, result_ids: list[str], campaign: Campaign) -> Advice:
    """An error that rules a point's own result may cancel in the membrane's, so those are asked too."""
    point, ledger = present.point, campaign.ledger
    if present.steady_since is None or not point:
        return Advice("unsteady")
    own = [each for each in ledger.findings if each.where == point.id and each.level != "info"]
    if any(each.code in CURED_BY_TIME or (each.code == "bound" and point.slope) for each in own):
        return Advice("warning")
    if _still_settles(point):
        return Advice("settling")
    known = [each for each in dict.fromkeys([*result_ids, *campaign.leading]) if each in ledger.estimates]
    forecasts = [_forecast(each, present, point, campaign) for each in known if ledger.estimates[each].u]
    if not (of_point := [each for each in forecasts if each.result_id in result_ids]):
        return Advice("no-result")
    if abs((moving := max(of_point, key=lambda each: abs(each.shift) / each.u)).shift) > _NOTABLE_SHIFT * moving.u:
        return Advice("drift", moving)
    if (best := max(forecasts, key=lambda each: each.gain)).gain >= WORTH_WAITING:
        return Advice("scatter", best)
    return Advice("enough", max(of_point, key=lambda each: each.gain))


def _still_settles(point: Point) -> bool:
    """The u of a sorption step that has not ended is no scatter, and follows no law of time."""
    if not (step := point.equilibrium):
        return False
    creeps = not step.remainder and step.level.u > 0 and math.isinf(step.level.dof)
    return creeps or step.extrapolated > _ALL_BUT_ENDED


def _forecast(result_id: str, present: Present, point: Point, campaign: Campaign) -> Forecast:
    estimate = campaign.ledger.estimates[result_id]
    parts = [(_left_of(source, point), component**2) for source, component in estimate.components.items()]
    u_then = math.sqrt(sum(left * variance for left, variance in parts))
    share = sum(variance for left, variance in parts if left < 1) / estimate.u**2
    return Forecast(result_id, estimate.u, u_then, share, _shift(estimate, present, point, campaign))


def _left_of(source: Input, point: Point) -> float:
    if source.halved_by != LONGER:
        return 1.0
    if point.slope and source.name.startswith(f"{point.id} rate of mass"):
        return _OF_A_SLOPE
    if point.slope and source.name == f"weighings of {', '.join(point.slope.dummies)}":
        return _OF_A_SLOPE
    return _OF_A_MEAN if source.name in {f"{point.id} {name}: scatter" for name in point.means} else 1.0


def _shift(estimate: Estimate, present: Present, point: Point, campaign: Campaign) -> float:
    """A point within its tolerances may still be settling. A cup's flux follows its room, so means tell nothing."""
    if point.slope or point.equilibrium:
        return 0.0
    half = (point.end - point.start) / 2  # by which the middle of the point moves on
    terms = [
        (half * estimate.slopes.get(campaign.inputs.reading(point, each.name), 0.0), each.drift)
        for each in present.channels
        if each.drift
    ]
    shift = sum(weight * drift.value for weight, drift in terms)
    return shift if abs(shift) > 2 * math.hypot(*(weight * drift.u for weight, drift in terms)) else 0.0
