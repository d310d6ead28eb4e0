"""Least squares with priors, in which each residual is weighted by its own uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .components import scatter_size
from .estimate import Estimate, covariance
from .model import Array, Draw, Input, Leaf

_TRACE = 1e-3  # of a kind of scatter, which is left in while it is sized, so that no covariance is singular
_ROUNDS = 3  # in which the kinds of scatter are sized in turn


@dataclass(frozen=True)
class ResidualScatter:
    """A kind of scatter of unknown size τ. It adds `effects`·τ to the residuals, each with an error of its own."""

    effects: Array
    expected: float


@dataclass(frozen=True)
class Weighted:
    parameters: dict[str, Estimate]  # linear in the inputs, the priors and the scatter
    by_scatter: dict[str, float]  # the u of each, if no two residuals shared an error
    scatter: dict[str, float]
    scores: Array  # each residual over its uncertainty, as it would be if the fit had left it out


def weighted_fit(
    name: str,
    residuals: Sequence[Estimate],
    tried: Mapping[str, Input],
    priors: Mapping[str, Input],
    scatters: Mapping[str, ResidualScatter],
) -> Weighted:
    """One step of Gauss and Newton's method, from the residuals at the parameters that were `tried`.

    With J the residuals' slopes against the parameters, and e the residuals at the priors θ₀,

        θ = θ₀ − Σ·Jᵀ·V⁻¹·e, where V = J·Σ·Jᵀ + diag(u² + Σ_k τ_k²·effects_k²).

    Σ is the priors' covariance, and u each residual's uncertainty from its own inputs, so a weak point weighs little.
    The weights leave out the residuals' correlations. With those, the fit would put a bias down to the instruments
    and then miss their readings by it. The parameters' uncertainties do hold them: an error that all points share,
    such as a probe's, is not averaged away.
    """
    keys = list(priors)
    jacobian = np.array([[each.slopes.get(tried[key], 0.0) for key in keys] for each in residuals])
    unknown = set(tried.values())
    measured = [{leaf: slope for leaf, slope in each.slopes.items() if leaf not in unknown} for each in residuals]
    stated, spreads = (np.array([getattr(priors[key], part) for key in keys]) for part in ("value", "u"))
    at_priors = [each.value for each in residuals] + jacobian @ (stated - [tried[key].value for key in keys])
    from_inputs = covariance([replace(each, slopes=own) for each, own in zip(residuals, measured, strict=True)])
    from_priors = (jacobian * spreads**2) @ jacobian.T
    sizes = {kind: each.expected for kind, each in scatters.items()}

    def scattered(but: str = "") -> Array:
        own = (scatters[kind].effects * size * (_TRACE if kind == but else 1) for kind, size in sizes.items())
        return sum((each**2 for each in own), np.zeros(len(residuals)))

    for _ in range(_ROUNDS):
        for kind, each in scatters.items():
            others = from_inputs + from_priors + np.diag(scattered(kind))
            sizes[kind] = scatter_size(np.diag(each.effects)[:, each.effects != 0], at_priors, others, each.expected)
    variance = from_priors + np.diag(scattered() + np.diag(from_inputs))
    scale = np.outer(*[np.sqrt(np.diag(variance))] * 2)
    weights = np.linalg.inv(variance / scale) / scale
    gain, unexplained = (jacobian * spreads**2).T @ weights, np.sqrt(scattered())
    by_scatter = np.sqrt(np.maximum(spreads**2 - np.diag(gain @ jacobian) * spreads**2, 0))
    group = f"scatter about the calibration of {name}"
    scatter = [
        Input(f"{group}: {place}", 0.0, u, evaluation="A", group=group) for place, u in enumerate(unexplained, 1)
    ]
    leaves: list[Leaf] = list(dict.fromkeys(leaf for own in measured for leaf in own))
    by_leaves = np.array([[own.get(leaf, 0.0) for leaf in leaves] for own in measured]).reshape(len(residuals), -1)
    table = np.hstack([-gain @ by_leaves, -gain, np.eye(len(keys)) - gain @ jacobian])
    values = stated - gain @ at_priors
    parameters = dict(zip(keys, _linear(values, table, [*leaves, *scatter, *priors.values()]), strict=True))
    return Weighted(
        parameters,
        dict(zip(keys, by_scatter.tolist(), strict=True)),
        sizes,
        weights @ at_priors / np.sqrt(np.diag(weights)),
    )


def _linear(values: Array, table: Array, leaves: list[Leaf]) -> list[Estimate]:
    """Their trials follow their slopes, and all are found in one product."""

    def together(draw: Draw) -> Array:
        return values[:, None] + table @ np.array([draw(leaf) - leaf.value for leaf in leaves])

    def estimate(place: int) -> Estimate:
        slopes = {leaf: slope for leaf, slope in zip(leaves, table[place].tolist(), strict=True) if slope and leaf.u}
        return Estimate(float(values[place]), slopes, lambda draw: draw(together)[place])

    return [estimate(place) for place in range(len(values))]
