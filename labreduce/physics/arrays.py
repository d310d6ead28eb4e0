"""The number type of the physics, and a root finder that broadcasts like the rest."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

# A float or an array of floats. numpy's stubs cannot follow arithmetic on that union.
Real: TypeAlias = Any

_MOST_STEPS = 100
_ROUNDING = 1e-13


@np.errstate(all="ignore")
def root_between(function: Callable[[Real], Real], low: Real, high: Real) -> Real:
    """The root of a function that changes sign from `low` to `high`, by the Illinois method; else NaN.

    All elements go on until the last has reached rounding, so that differences between trials
    are sensitivities and not convergence noise.
    """
    older, newer, at_older, at_newer = low, high, function(low), function(high)
    at_newer = np.where(at_older * at_newer <= 0, at_newer, np.nan)
    for _ in range(_MOST_STEPS):
        step = np.where(at_newer == 0, 0.0, at_newer * (newer - older) / (at_newer - at_older))
        guess = newer - step
        moving = np.abs(step) > _ROUNDING * np.abs(guess)
        if not moving.any():
            break
        at_guess = function(guess)
        crossed = at_guess * at_newer < 0
        older, at_older = np.where(crossed, newer, older), np.where(crossed, at_newer, at_older / 2)
        newer, at_newer = guess, at_guess
    return np.where(moving, np.nan, guess)
