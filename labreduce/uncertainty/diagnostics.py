"""Regression diagnostics of a fit, linearised at its solution.

statsmodels is slow to import, so each test first asks whether the residuals are large enough to matter.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, stdtr

from .estimate import FALSE_ALARMS, covariance
from .first_order import propagate_series
from .fitting import Fit
from .model import Array

_STRAY = 0.05
_NOTICEABLE_SHIFT = 0.5  # of a parameter's u
_UNCHECKED = 0.98  # leverage
_RIDGE = 0.01  # of `least`; shared errors alone leave the covariance singular


@dataclass(frozen=True)
class Outlier:
    place: int
    miss: float  # from the fit to the other points
    shift: float  # of the parameter that it moves most, in that parameter's u


def lacks_fit(fit: Fit, least: float) -> bool:
    """Whether the points scatter by over `least` beyond what their inputs explain, and not by chance."""
    if not fit.excess_scatter > least:
        return False
    from statsmodels.regression.linear_model import GLS

    # With the whole covariance, a shared error excuses only the pattern of residuals that it can cause.
    explained = covariance(fit.misses) + (_RIDGE * least) ** 2 * np.eye(len(fit.misses))
    regression = GLS(_misses(fit), fit.jacobian, sigma=explained).fit()
    return bool(chdtrc(regression.df_resid, regression.ssr) < FALSE_ALARMS)


def outlier(fit: Fit, least: float) -> Outlier | None:
    """The point that the others and its own inputs put elsewhere, if it misses by over `least` and moves the fit."""
    misses = _misses(fit)
    if len(misses) < len(fit.start) + 2:
        return None
    free = 1 - _leverages(fit)
    suspect = (np.abs(misses) > least * free) & (free > 1e-6) & (np.abs(misses) > [3 * each.u for each in fit.misses])
    if not suspect.any():
        return None
    from statsmodels.regression.linear_model import OLS

    with np.errstate(all="ignore"):
        influence = OLS(misses, fit.jacobian).fit().get_influence()
        studentised = np.where(suspect, np.abs(influence.resid_studentized_external), 0.0)
        place = int(np.argmax(studentised))
        shift = float(np.max(np.abs(influence.dfbeta[place]) / [each.u for each in propagate_series(fit)]))
    chance = 2 * stdtr(len(misses) - len(fit.start) - 1, -studentised[place]) * len(misses)  # Bonferroni
    return Outlier(place, misses[place] / free[place], shift) if chance < _STRAY and shift > _NOTICEABLE_SHIFT else None


def unchecked_point(fit: Fit) -> int | None:
    """A point so far from the rest that the fit follows it wherever it lies."""
    if len(fit.misses) <= len(fit.start):
        return None
    leverages = _leverages(fit)
    return int(np.argmax(leverages)) if leverages.max() > _UNCHECKED else None


def _misses(fit: Fit) -> Array:
    return np.array([each.value for each in fit.misses])


def _leverages(fit: Fit) -> Array:
    return (np.linalg.qr(fit.jacobian).Q ** 2).sum(axis=1)
