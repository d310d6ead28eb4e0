"""Least squares inside a model: every trial is fitted, so the inputs' errors pass through the fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.optimize import least_squares

from .estimate import Estimate
from .first_order import nominal, propagate_series
from .model import PURE, Array, Draw, Input, Scale
from .scatter import excess_inputs

# Parameters (trials, p) to measured minus modelled (trials, n). Scale parameters to about 1.
Residuals: TypeAlias = Callable[[Array], Array]
Problem: TypeAlias = Callable[[Draw], Residuals]

_SLOPE_STEP = 1e-5
_NEAR_ENOUGH = 1e3  # times the draw's precision


@dataclass(frozen=True, eq=False)
class Fit:
    """A model that gives the fitted parameters, (trials, p). A trial that fails gives NaN."""

    problem: Problem
    start: Array
    linear: bool = False  # in its parameters, so that one step of any length solves it
    excess: Sequence[tuple[Input, ...]] = ()  # for each point, the scatter that its inputs do not explain
    misses: Sequence[Estimate] = ()  # the residuals, with the uncertainty that the inputs alone give them

    def __call__(self, draw: Draw) -> Array:
        return draw.recalled(self._solve, self._memo).copy()

    @cached_property
    def _memo(self) -> dict[str, object]:
        return {}

    def _solve(self, draw: Draw) -> Array:
        residuals = draw(self.problem)
        scatter = np.transpose([draw.stack(each).sum(axis=1) for each in self.excess]) if self.excess else 0.0
        return _gauss_newton(lambda p: residuals(p) + scatter, self, draw)

    def residuals(self, draw: Draw) -> Array:
        return draw(self.problem)(draw(self))

    @property
    def excess_scatter(self) -> float:
        return math.hypot(*(each.u for each in self.excess[0])) if self.excess else 0.0

    @property
    def size(self) -> Array:
        return np.fmax(np.abs(self.start), 1.0)

    @cached_property
    @np.errstate(all="ignore")
    def jacobian(self) -> Array:
        """Of the residuals at the solution, (n, p)."""
        return np.stack(_slopes(nominal(self.problem), self.start[None], self), axis=-1)[0]

    @property
    def converged(self) -> bool:
        return bool(np.isfinite(nominal(self)).all())


def fit(
    name: str,
    problem: Problem,
    guess: Sequence[float],
    scale: Scale = PURE,
    groups: Sequence[str] = (),
    linear: bool = False,
) -> Fit:
    """An unweighted fit. Scatter beyond what the inputs explain becomes inputs, with the fit's dof.

    `groups` names each point's run, where the points of a run may be off together.
    """
    return with_scatter(name, plain_fit(problem, guess, linear), scale, groups)


def plain_fit(problem: Problem, guess: Sequence[float], linear: bool = False) -> Fit:
    """The first half of `fit`, which is enough for the parameters' values."""
    return Fit(problem, _first_solution(nominal(problem), np.array(guess, dtype=float)), linear)


def with_scatter(name: str, plain: Fit, scale: Scale = PURE, groups: Sequence[str] = ()) -> Fit:
    residuals = propagate_series(plain.residuals)
    if not all(residual.finite for residual in residuals):
        return plain
    solved = replace(plain, start=nominal(plain)[0], misses=residuals)
    return replace(
        solved, excess=excess_inputs(name, residuals, solved.jacobian, groups or [""] * len(residuals), scale)
    )


def fit_line(
    name: str, points: Callable[[Draw], tuple[Array, Array]], scale: Scale = PURE, groups: Sequence[str] = ()
) -> Fit:
    """Intercept and slope of y against x, for a model that gives both as (trials, n)."""

    def problem(draw: Draw) -> Residuals:
        x, y = draw(points)
        return lambda p: y - p[:, :1] - p[:, 1:] * x

    return fit(name, problem, [0.0, 0.0], scale, groups, linear=True)


def fit_mean(
    name: str, values: Callable[[Draw], Array], scale: Scale = PURE, groups: Sequence[str] = ()
) -> Callable[[Draw], Array]:
    """The mean of repeats, given as (trials, n), with the scatter between them."""
    size = float(np.abs(nominal(values)).max()) or 1.0

    def problem(draw: Draw) -> Residuals:
        return lambda p: draw(values) - size * p

    mean = fit(name, problem, [1.0], scale, groups, linear=True)
    return lambda draw: size * draw(mean)[:, 0]


@np.errstate(all="ignore")
def _first_solution(residuals: Residuals, guess: Array) -> Array:
    at_guess = residuals(guess[None])
    if not np.isfinite(at_guess).all():
        return guess
    size = float(np.abs(at_guess).max()) or 1.0
    return least_squares(lambda p: residuals(p[None])[0] / size, guess, x_scale="jac").x


def _slopes(residuals: Residuals, parameters: Array, of: Fit, here: Array | None = None) -> list[Array]:
    """Central differences; or, given the residuals `here`, forward ones, which err by about their step."""
    nudges = np.diag(of.size if of.linear else _SLOPE_STEP * of.size)
    if here is not None:
        return [(residuals(parameters + h) - here) / h.sum() for h in nudges]
    return [(residuals(parameters + h) - residuals(parameters - h)) / (2 * h.sum()) for h in nudges]


def _least_squares(columns: list[Array], target: Array) -> list[Array]:
    """The factor of each column in every trial, by Gram-Schmidt. LAPACK would solve the trials one by one."""
    first, *rest = columns

    def along_first(column: Array) -> Array:
        return (np.einsum("tn,tn->t", first, column) / np.einsum("tn,tn->t", first, first))[:, None]

    if not rest:
        return [along_first(target)]
    *others, left = (column - along_first(column) * first for column in (*rest, target))
    factors = _least_squares(others, left)
    return [along_first(target - sum(each * column for each, column in zip(factors, rest, strict=True))), *factors]


def _gauss_newton(residuals: Residuals, of: Fit, draw: Draw) -> Array:
    """All trials at once. They stop together, so their differences hold no convergence noise."""
    parameters = np.tile(of.start, (draw.trials, 1))
    forward_will_do = of.linear or draw.precision >= _SLOPE_STEP
    for _ in range(draw.most_iterations):
        here = residuals(parameters)
        step = np.hstack(_least_squares(_slopes(residuals, parameters, of, here if forward_will_do else None), here))
        parameters = parameters - step
        if of.linear:
            return parameters
        moved = np.abs(step / of.size).max(axis=1)
        if not (moved > draw.precision).any():
            break
    return np.where((moved < _NEAR_ENOUGH * draw.precision)[:, None], parameters, np.nan)
