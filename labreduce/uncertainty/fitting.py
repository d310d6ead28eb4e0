"""Least squares inside a model: every trial is fitted, so the inputs' errors pass through the fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.optimize import least_squares

from .first_order import nominal, propagate_series
from .model import Array, Draw, Input
from .scatter import excess_inputs

# Parameters (trials, p) to measured minus modelled (trials, n). Scale parameters to about 1.
Residuals: TypeAlias = Callable[[Array], Array]
Problem: TypeAlias = Callable[[Draw], Residuals]

_SLOPE_STEP = 1e-5
_CONVERGED = 1e-10
_NEAR_ENOUGH = 1e-7
_MOST_ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class Fit:
    """A model that gives the fitted parameters, (trials, p). A trial that fails gives NaN."""

    problem: Problem
    start: Array
    excess: Sequence[tuple[Input, ...]] = ()  # for each point, the scatter that its inputs do not explain

    def __call__(self, draw: Draw) -> Array:
        residuals = draw(self.problem)
        scatter = np.transpose([draw.stack(each).sum(axis=1) for each in self.excess]) if self.excess else 0.0
        return _gauss_newton(lambda p: residuals(p) + scatter, np.tile(self.start, (draw.trials, 1)))

    def residuals(self, draw: Draw) -> Array:
        return draw(self.problem)(draw(self))

    @property
    def excess_scatter(self) -> float:
        return math.hypot(*(each.u for each in self.excess[0])) if self.excess else 0.0

    @property
    def converged(self) -> bool:
        return bool(np.isfinite(nominal(self)).all())


def fit(name: str, problem: Problem, guess: Sequence[float], unit: str = "1", groups: Sequence[str] = ()) -> Fit:
    """An unweighted fit. Scatter beyond what the inputs explain becomes inputs, with the fit's dof.

    `groups` names each point's run, where the points of a run may be off together.
    """
    plain = Fit(problem, _first_solution(nominal(problem), np.array(guess, dtype=float)))
    residuals = propagate_series(plain.residuals)
    if not all(residual.finite for residual in residuals):
        return plain
    jacobian = _jacobian(nominal(problem), nominal(plain))[0]
    return replace(plain, excess=excess_inputs(name, residuals, jacobian, groups or [""] * len(residuals), unit))


def fit_line(
    name: str, points: Callable[[Draw], tuple[Array, Array]], unit: str = "1", groups: Sequence[str] = ()
) -> Fit:
    """Intercept and slope of y against x, for a model that gives both as (trials, n)."""

    def problem(draw: Draw) -> Residuals:
        x, y = draw(points)
        return lambda p: y - p[:, :1] - p[:, 1:] * x

    return fit(name, problem, [0.0, 0.0], unit, groups)


def fit_mean(name: str, values: Callable[[Draw], Array], unit: str = "1") -> Callable[[Draw], Array]:
    """The mean of repeats, given as (trials, n), with the scatter between them."""
    scale = float(np.abs(nominal(values)).max()) or 1.0

    def problem(draw: Draw) -> Residuals:
        return lambda p: draw(values) - scale * p

    mean = fit(name, problem, [1.0], unit)
    return lambda draw: scale * draw(mean)[:, 0]


@np.errstate(all="ignore")
def _first_solution(residuals: Residuals, guess: Array) -> Array:
    at_guess = residuals(guess[None])
    if not np.isfinite(at_guess).all():
        return guess
    size = float(np.abs(at_guess).max()) or 1.0
    return least_squares(lambda p: residuals(p[None])[0] / size, guess, x_scale="jac").x


def _jacobian(residuals: Residuals, parameters: Array) -> Array:
    nudges = np.diag(_SLOPE_STEP * np.fmax(np.abs(parameters[0]), 1.0))
    return np.stack([(residuals(parameters + h) - residuals(parameters - h)) / (2 * h.sum()) for h in nudges], axis=-1)


def _gauss_newton(residuals: Residuals, parameters: Array) -> Array:
    """All trials at once. They stop together, so their differences hold no convergence noise."""
    size = np.maximum(np.abs(parameters[0]), 1.0)
    for _ in range(_MOST_ITERATIONS):
        jacobian, left = _jacobian(residuals, parameters), residuals(parameters)
        alive = np.isfinite(jacobian).all(axis=(1, 2)) & np.isfinite(left).all(axis=1)
        step = np.full_like(parameters, np.nan)
        step[alive] = (np.linalg.pinv(jacobian[alive]) @ left[alive, :, None])[..., 0]
        parameters = parameters - step
        moved = np.abs(step / size).max(axis=1)
        if not (moved > _CONVERGED).any():
            break
    return np.where((moved < _NEAR_ENOUGH)[:, None], parameters, np.nan)
