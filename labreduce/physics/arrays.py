"""The number type of the physics, and a root finder that broadcasts like the rest."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

# A float or an array of floats. numpy's stubs cannot follow arithmetic on that union.
Real: TypeAlias = Any


def bisect(function: Callable[[Real], Real], low: Real, high: Real) -> Real:
    """The root of a function that is negative at `low` and positive at `high`.

    Every element takes the same number of halvings, down to rounding, so that differences
    between trials are sensitivities and not convergence noise.
    """
    for _ in range(52):
        middle = (low + high) / 2
        value = function(middle)
        low, high = np.where(value < 0, middle, low), np.where(value < 0, high, middle)
    return np.where(np.isnan(value), np.nan, (low + high) / 2)
