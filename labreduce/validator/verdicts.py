"""Whether a model agrees with a core's measured points, in plain words."""

from dataclasses import dataclass
from statistics import median
from typing import Literal

from ..errors import counted
from ..quantities import GLOSSARY
from ..uncertainty.estimate import Estimate, mean_of

Outcome = Literal["agrees", "disagrees", "too-uncertain"]
MODELS = {"ntu": "ε-NTU model", "grid": "2-D model", "grid_fitted": "2-D model with the fitted D_wm"}


@dataclass(frozen=True)
class Verdict:
    core: str
    model: str
    quantity: str
    outcome: Outcome
    message: str


def judge(model: str, quantity: str, differences: list[Estimate], decisive: float) -> tuple[Outcome, str]:
    """`differences` are measured minus predicted. Agreement within more than `decisive` says little.

    Among many points one is bound to miss its own 95 % interval, so each is held to an interval
    that is widened for their number (Bonferroni). Their mean is held to its own.
    """
    count, bias = len(differences), mean_of(differences)
    within = sum(not each.differs_from_zero for each in differences)
    stray = any(abs(each.value) > each.expanded(1 - 0.05 / count) for each in differences)
    usual = median(each.expanded() for each in differences)
    label = GLOSSARY[quantity].label
    facts = (
        f"Measured lies {100 * abs(bias.value):.1f} percentage points {'above' if bias.value > 0 else 'below'} "
        f"predicted on average (95 % uncertainty {100 * bias.expanded():.1f}), and the two are within their "
        f"uncertainty at {within} of {counted(count, 'test point')}."
    )
    if stray or bias.differs_from_zero:
        return "disagrees", f"The {MODELS[model]} disagrees with the measured {label}. {facts}"
    if usual > decisive:
        return "too-uncertain", (
            f"The test is too uncertain to judge the {MODELS[model]} for {label}: an error of "
            f"{100 * usual:.0f} percentage points at one test point would not show. {facts}"
        )
    return "agrees", f"The {MODELS[model]} agrees with the measured {label}. {facts}"
