"""Scatter beyond what the inputs explain, within runs and between them."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import brentq

from .estimate import Estimate, covariance, mean_of, weighted_sum
from .model import Array, Input, Scale

_GROUP = "scatter about fits"
_MORE = {"about the fit": "Measure four times as many points", "between runs": "Test four times as many specimens"}
_SEEN = 0.5  # how much of a run's offset the fit has to leave in the residuals for it to be measured


def excess_inputs(
    name: str, residuals: list[Estimate], jacobian: Array, groups: Sequence[str], scale: Scale
) -> list[tuple[Input, ...]]:
    """For each point of a fit, the inputs that carry its unexplained scatter.

    Points of one group (a run, and so a specimen) may be off together. That is estimated apart from
    their scatter within the group: five flows over one specimen are not five specimens.
    """
    values, explained = np.array([each.value for each in residuals]), covariance(residuals)
    free = null_space((jacobian / np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)).T)
    labels = list(dict.fromkeys(groups))
    between, sizes, within = free[:, :0], np.zeros(0), free
    if 1 < len(labels) < len(groups) and free.size:
        membership = np.array([[group == label for label in labels] for group in groups], dtype=float)
        directions, sizes, _ = np.linalg.svd(free.T @ membership)
        count = min(int((sizes > _SEEN).sum()), len(labels) - 1)
        between, sizes, within = free @ directions[:, :count], sizes[:count], free @ directions[:, count:]

    of_point = excess_scatter(within.T @ values, within.T @ explained @ within, within.shape[1])
    known = (between / sizes).T @ (explained + of_point**2 * np.eye(len(values))) @ (between / sizes)
    of_group = excess_scatter((between / sizes).T @ values, known, len(sizes))
    shared = {label: _scatter(name, "between runs", label, of_group, scale, len(sizes)) for label in labels}
    return [
        (_scatter(name, "about the fit", f"point {place + 1}", of_point, scale, within.shape[1]), shared[group])
        for place, group in enumerate(groups)
    ]


def mean_of_repeats(name: str, repeats: Sequence[Estimate], scale: Scale) -> Estimate:
    """With the scatter between them that their own uncertainties do not explain."""
    mean, count = mean_of(repeats), len(repeats)
    if count < 2 or not mean.finite:
        return mean
    contrasts = null_space(np.ones((1, count)))
    values = contrasts.T @ [each.value for each in repeats]
    u = excess_scatter(values, contrasts.T @ covariance(repeats) @ contrasts, count - 1) / count**0.5
    scatter = _scatter(name, "between runs", "in the mean", u, scale, count - 1)
    return weighted_sum([(1.0, mean), (1.0, Estimate(0.0, {scatter: 1.0}, scatter))])


def _scatter(name: str, kind: str, label: str, u: float, scale: Scale, dof: int) -> Input:
    pool, remedy = f"{name}: scatter {kind}", f"{_MORE[kind]} for {name}"
    return Input(f"{pool}, {label}", 0.0, u, scale, dof or np.inf, "A", pool=pool, group=_GROUP, halved_by=remedy)


def excess_scatter(residuals: Array, explained: Array, dof: int) -> float:
    """The standard deviation that brings chi-squared down to its dof (after Paule and Mandel).

    With the whole covariance, a shared error excuses only the pattern of residuals that it can
    cause, and scatter that the inputs already carry is not counted twice.
    """
    if not residuals.any():
        return 0.0
    largest = float(residuals @ residuals) / dof
    variances, directions = np.linalg.eigh(explained / largest)
    squares = (directions.T @ residuals) ** 2 / largest

    def surplus(variance: float) -> float:
        return float(np.sum(squares / (np.maximum(variances, 0) + variance))) - dof

    return 0.0 if surplus(1e-9) <= 0 else float(np.sqrt(largest * brentq(surplus, 1e-9, 1.001)))
