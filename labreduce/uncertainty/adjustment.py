"""Least squares in which every input may move, each held back by its own uncertainty.

This is the adjustment of Gauss and Helmert. Let z be the inputs' errors in standard uncertainties, and θ the unknowns.
It finds the least |z|² at which all equations hold. Prior knowledge is one more input, so this is also the most
probable state by Bayes' rule. About that state the equations are linear: A·z + F·θ = d. Projecting out F leaves the
conditions B·z = e, which the inputs alone have to meet, and z = Bᵀ·(B·Bᵀ)⁻¹·e.

An adjusted quantity g is g − λ·(the misfits), where λ makes its variance least. That is a linear function of the
inputs, so it has a budget and correlations like any other estimate.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from .components import scatter_size
from .equations import Equations, Quantities, System
from .estimate import Estimate
from .model import Array, Draw, Input, Leaf

_FIRST_ROUNDS, _MOST_ROUNDS = 2, 80  # in the first, the unknowns move alone
_SETTLED = 1e-3  # standard uncertainties
_LONGEST_STEP = 2.0  # likewise
_SHORTEST_SHARE = 1e-4  # of a step


@dataclass(frozen=True)
class Scatter:
    """Inputs with u = 1, whose common size is found from the residuals. It is never below `least`."""

    members: Sequence[Input]
    expected: float
    least: float = 0.0


@dataclass(frozen=True)
class Strain:
    """How far the equations would have one input lie from its value, if it were free."""

    offset: float  # in its own unit
    score: float  # that offset over its standard uncertainty


class _Linear:
    """The equations about one state."""

    def __init__(self, system: System, values: Array, errors: Array, moving: Array, free: list[int]) -> None:
        misfits, slopes = system.linearised(values)
        by_inputs = slopes @ moving
        sizes = np.maximum(np.linalg.norm(by_inputs, axis=1), 1e-300)
        self.slopes, self.by_inputs = slopes / sizes[:, None], by_inputs / sizes[:, None]
        self.target = self.by_inputs @ errors - misfits / sizes
        self.by_unknowns = self.slopes[:, free]
        self.finite = bool(np.isfinite(self.target).all() and np.isfinite(self.slopes).all())

    @cached_property
    def conditions(self) -> Array:
        return null_space((self.by_unknowns / np.linalg.norm(self.by_unknowns, axis=0)).T).T

    @cached_property
    def effects(self) -> Array:
        """Of each input on the conditions."""
        return self.conditions @ self.by_inputs

    @cached_property
    def to_unknowns(self) -> Array:
        return np.linalg.pinv(self.by_unknowns)

    def covariance(self, sizes: Array) -> Array:
        effects = self.effects * sizes
        return effects @ effects.T

    def weights(self, sizes: Array) -> Array:
        """The inverse of the misfits' covariance, in the directions that the unknowns cannot take up."""
        return self.conditions.T @ np.linalg.solve(self.covariance(sizes), self.conditions)


class Adjustment:
    """`unknowns` are quantities with no uncertainty, whose value is a first guess.

    Quantities that are `held` stay as stated, though their errors still pass into the results. Without
    `learn_scatter`, each scatter keeps its expected size. `converged` says whether there is a solution.

    With `about`, nothing is solved: the equations are taken at the state and the scatter of that adjustment, which
    has the same unknowns. That tells what uncertainty further equations would leave, if they agreed with it.
    """

    def __init__(
        self,
        blocks: Sequence[Equations],
        unknowns: Sequence[Estimate],
        scatters: Mapping[str, Scatter],
        held: Collection[Estimate] = (),
        learn_scatter: bool = True,
        about: "Adjustment | None" = None,
    ) -> None:
        self._system = system = System(blocks)
        self._free = [system.places[each] for each in unknowns]
        self._moving = np.array([[each not in held] for each in system.places]) * system.by_inputs
        self._scatters = scatters
        self._members = {name: [system.inputs[each] for each in own.members] for name, own in scatters.items()}
        self._expected = {name: max(each.expected, each.least) for name, each in scatters.items()}
        self.scatter = dict(self._expected)
        self._weights_expecting: dict[frozenset[str], Array] = {}
        self._errors, self._values = np.zeros(len(system.inputs)), system.stated.copy()
        with np.errstate(all="ignore"):
            try:
                self.converged = self._take_state(about) if about else self._solve(learn_scatter)
            except np.linalg.LinAlgError:
                self.converged = False

    @property
    def state(self) -> list[Quantities]:
        """The adjusted quantities of each block."""
        return self._system.at(self._values)

    @property
    def redundancy(self) -> int:
        return len(self._linear.conditions)

    def value(self, quantity: Estimate) -> float:
        return float(self._values[self._system.places[quantity]])

    def adjusted(self, quantity: Estimate) -> Estimate:
        """One of the equations' quantities, with what they add to the knowledge of it."""
        system, linear, place = self._system, self._linear, self._system.places[quantity]
        direct = np.array([place == each for each in self._free], dtype=float) @ linear.to_unknowns
        by_inputs = self._moving[place] - direct @ linear.by_inputs
        multipliers = direct + self._weights @ (linear.by_inputs @ (self._sizes(self.scatter) ** 2 * by_inputs))
        slopes = ((np.arange(len(self._values)) == place) - multipliers @ linear.slopes) @ system.by_leaves
        return self.linear(self.value(quantity), dict(zip(self._leaves, slopes.tolist(), strict=True)))

    def linear(self, value: float, slopes: Mapping[Leaf, float]) -> Estimate:
        """An estimate whose trials follow its slopes. All that are made here share one table of the leaves' errors."""
        slopes = {leaf: slope for leaf, slope in slopes.items() if slope and leaf.u}
        row = np.array([slopes.get(leaf, 0.0) for leaf in self._leaves])
        return Estimate(value, slopes, lambda draw: value + row @ draw(self._leaf_errors))

    def sized(self, name: str) -> list[Input]:
        """The members of a scatter as the results have them, with the size that was found."""
        return [self._resized[each] for each in self._scatters[name].members]

    def strain(self, source: Input, expecting: Collection[str] = ()) -> Strain:
        """The scatters in `expecting` are taken at their expected size, so that they cannot hide what inflated them."""
        if source not in self._system.inputs:
            return Strain(0.0, 0.0)
        key = frozenset(expecting)
        if key not in self._weights_expecting:
            sizes = self._sizes(self.scatter | {name: self._expected[name] for name in key & self.scatter.keys()})
            self._weights_expecting[key] = self._linear.weights(sizes)
        effect = self._linear.by_inputs[:, self._system.inputs[source]]
        weighted = self._weights_expecting[key] @ effect
        if (information := float(weighted @ effect)) <= 1e-9 * float(effect @ effect):
            return Strain(0.0, 0.0)
        pull = float(weighted @ self._linear.target)
        return Strain(source.u * pull / information, pull / information**0.5)

    @cached_property
    def _weights(self) -> Array:
        return self._linear.weights(self._sizes(self.scatter))

    @cached_property
    def _resized(self) -> dict[Leaf, Input]:
        return {
            each: replace(each, u=self.scatter[name]) for name, own in self._scatters.items() for each in own.members
        }

    @cached_property
    def _leaves(self) -> list[Leaf]:
        return [self._resized.get(leaf, leaf) for leaf in self._system.leaves]

    def _leaf_errors(self, draw: Draw) -> Array:
        return np.array([draw(leaf) - leaf.value for leaf in self._leaves])

    def _sizes(self, scatter: Mapping[str, float]) -> Array:
        sizes = np.ones_like(self._errors)
        for name, size in scatter.items():
            sizes[self._members[name]] = size
        return sizes

    def _take_state(self, other: "Adjustment") -> bool:
        system, theirs = self._system, other._system.inputs
        self.scatter |= other.scatter
        self._errors = np.array([other._errors[theirs[each]] if each in theirs else 0.0 for each in system.inputs])
        self._values = system.stated + self._moving @ self._errors
        self._values[self._free] = other._values[other._free]
        self._linear = _Linear(system, self._values, self._errors, self._moving, self._free)
        return self._linear.finite

    def _solve(self, learn_scatter: bool) -> bool:
        self._linear = _Linear(self._system, self._values, self._errors, self._moving, self._free)
        caution, last = 1.0, np.inf
        for count in range(_MOST_ROUNDS):
            linear, before = self._linear, dict(self.scatter)
            if not (linear.finite and np.abs(linear.by_unknowns).max(axis=0).all()):
                return False
            if learn_scatter and count >= _FIRST_ROUNDS and self.redundancy:
                self._learn_scatter()
            sizes = self._sizes(self.scatter)
            errors = sizes**2 * (linear.weights(sizes) @ linear.target @ linear.by_inputs)
            shifts = linear.to_unknowns @ (linear.target - linear.by_inputs @ errors)
            change = (errors - self._errors) * (count >= _FIRST_ROUNDS)
            distance = float(np.abs(change / sizes).max())
            growth = max((abs(self.scatter[name] / size - 1) for name, size in before.items()), default=0.0)
            unknowns_move = float(np.abs(linear.by_unknowns @ shifts).max())
            caution = max(caution / 2, 0.1) if count > _FIRST_ROUNDS + 2 and distance > last else min(1.2 * caution, 1)
            if not self._step(change, shifts, caution * min(1.0, _LONGEST_STEP / max(distance, 1e-300))):
                return False
            if count >= _FIRST_ROUNDS and max(distance, growth, unknowns_move) < _SETTLED:
                return True
            last = distance
        return False

    def _step(self, change: Array, shifts: Array, share: float) -> bool:
        """As much of it as leaves the equations defined."""
        while share > _SHORTEST_SHARE:
            errors = self._errors + share * change
            values = self._system.stated + self._moving @ errors
            values[self._free] = self._values[self._free] + share * shifts
            if (linear := _Linear(self._system, values, errors, self._moving, self._free)).finite:
                self._errors, self._values, self._linear = errors, values, linear
                return True
            share /= 2
        return False

    def _learn_scatter(self) -> None:
        """Each in turn, with the others as they stand."""
        linear = self._linear
        residuals = linear.conditions @ linear.target
        for name, scatter in self._scatters.items():
            effects = linear.effects[:, self._members[name]]
            others = linear.covariance(self._sizes(self.scatter | {name: scatter.least}))
            self.scatter[name] = max(scatter_size(effects, residuals, others, self._expected[name]), scatter.least)
