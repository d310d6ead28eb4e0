"""A value with the contribution of each input to its standard uncertainty."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from .model import Array, Draw, Input, Leaf, Source

FALSE_ALARMS = 0.005  # of one check: a campaign has dozens, and a sound one should seldom be warned
_AS_GOOD_AS_INFINITE = 1e6
_CANCELLED = 1e-9  # what rounding leaves of an error that cancels


@dataclass(frozen=True, eq=False)
class Estimate:
    value: float
    slopes: Mapping[Leaf, float]  # the sensitivity to each input and reading that the model reads
    model: Source
    divisor: "Estimate | None" = None  # see `over`

    @cached_property
    def components(self) -> Mapping[Input, float]:
        """What one standard uncertainty of each input adds, with its sign."""
        sums: dict[Input, float] = {}
        sizes: dict[Input, float] = {}  # of those that several leaves share, which alone can cancel
        for leaf, slope in self.slopes.items():
            for source, part in leaf.parts.items():
                if source in sums:
                    sizes[source] = (sizes.get(source) or abs(sums[source])) + abs(slope * part)
                    sums[source] += slope * part
                else:
                    sums[source] = slope * part + 0.0
        sums.update({source: 0.0 for source, size in sizes.items() if abs(sums[source]) < _CANCELLED * size})
        return sums

    def trials(self, draw: Draw) -> Array:
        """A ratio whose divisor has passed through zero has passed through infinity, not turned negative."""
        if self.divisor is None:
            return draw(self.model)
        return np.where(self.divisor.trials(draw) * self.divisor.value <= 0, np.inf, draw(self.model))

    @cached_property
    def u(self) -> float:
        return math.hypot(*self.components.values())

    @property
    def finite(self) -> bool:
        return math.isfinite(self.value) and math.isfinite(self.u)

    @cached_property
    def dof(self) -> float:
        """Welch-Satterthwaite (JCGM 100, G.2b). The inputs of a pool count as one term."""
        if not self.finite or self.u == 0:
            return math.inf
        shares: dict[tuple[object, float], float] = defaultdict(float)
        for source, component in self.components.items():
            if source.dof != math.inf:
                shares[source.pool or source, source.dof] += (component / self.u) ** 2
        inverse = sum(share**2 / dof for (_, dof), share in shares.items())
        return 1 / inverse if inverse > 1 / _AS_GOOD_AS_INFINITE else math.inf

    def expanded(self, coverage: float = 0.95) -> float:
        """Half the width of the coverage interval."""
        quantile = (1 + coverage) / 2
        return self.u * float(ndtri(quantile) if math.isinf(self.dof) else stdtrit(self.dof, quantile))

    def over(self, divisor: "Estimate") -> "Estimate":
        """The same estimate, marked as a ratio with this divisor, so that its interval is Fieller's.

        A resistance is something over a flux. When the flux is uncertain by much, the interval
        reaches further up than down, and has no upper end once the flux may be zero.
        """
        return replace(self, divisor=divisor)

    @cached_property
    def interval(self) -> tuple[float, float]:
        """At 95 %."""
        half, divisor = self.expanded(), self.divisor
        if divisor is None or not half > 0:
            return self.value - half, self.value + half
        # The ends d, counted from the value, solve d² = t²·var(self − d·divisor/divisor.value).
        scale = (half / self.u / divisor.value) ** 2
        tilt = -scale * divisor.value * float(covariance([self, divisor])[0, 1])
        closure = 1 - scale * divisor.u**2
        root = math.sqrt(max(tilt**2 + closure * half**2, 0.0))
        if closure > 0:
            return self.value - half**2 / (root + tilt), self.value + half**2 / (root - tilt)
        return (self.value - half**2 / (root + tilt) if root and tilt > 0 else -math.inf), math.inf

    @property
    def differs_from_zero(self) -> bool:
        return abs(self.value) > self.expanded()

    def is_no_chance(self, comparisons: int = 1) -> bool:
        """Whether it is far enough from zero for a warning, as one of so many (Bonferroni)."""
        return abs(self.value) > self.expanded(1 - FALSE_ALARMS / comparisons)

    def reciprocal(self) -> "Estimate":
        def model(draw: Draw) -> Array:
            trials = self.trials(draw)
            return np.where(trials * self.value <= 0, math.copysign(math.inf, self.value), 1 / trials)

        return Estimate(1 / self.value, {leaf: -slope / self.value**2 for leaf, slope in self.slopes.items()}, model)


def exact(value: float) -> Estimate:
    return Estimate(value, {}, lambda draw: np.full(draw.trials, value))


def weighted_sum(terms: Sequence[tuple[float, Estimate]]) -> Estimate:
    slopes: dict[Leaf, float] = defaultdict(float)
    for weight, estimate in terms:
        for leaf, slope in estimate.slopes.items():
            slopes[leaf] += weight * slope

    def model(draw: Draw) -> Array:
        return sum((weight * estimate.trials(draw) for weight, estimate in terms), np.zeros(draw.trials))

    return Estimate(sum(weight * estimate.value for weight, estimate in terms), dict(slopes), model)


def mean_of(estimates: Sequence[Estimate]) -> Estimate:
    return weighted_sum([(1 / len(estimates), estimate) for estimate in estimates])


def relative_difference(one: Estimate, other: Estimate) -> Estimate:
    """ln(one / other), of two that are above zero. Errors that scale both alike cancel."""
    slopes = weighted_sum([(1 / one.value, one), (-1 / other.value, other)]).slopes
    return Estimate(math.log(one.value / other.value), slopes, lambda d: np.log(one.trials(d) / other.trials(d)))


def ratio_of(one: Estimate, other: Estimate) -> Estimate:
    """With Fieller's interval, which holds 1 just where their difference holds 0."""
    value = one.value / other.value
    slopes = weighted_sum([(1 / other.value, one), (-value / other.value, other)]).slopes
    return Estimate(value, slopes, lambda draw: one.trials(draw) / other.trials(draw), other)


def ratio_of_quotients(one: Estimate, other: Estimate) -> Estimate:
    """Of two that may each be something over a flux. Then it is over the first one's flux and the rest of the other."""
    terms = [(1 / other.value, other)]
    terms += [(1 / each.divisor.value, each.divisor) for each in (one, other) if each.divisor]
    divisor = weighted_sum(terms)
    return ratio_of(one, other).over(replace(divisor, value=1.0, model=lambda d: d(divisor.model) - divisor.value + 1))


def covariance(estimates: Sequence[Estimate]) -> Array:
    sources = list(dict.fromkeys(source for estimate in estimates for source in estimate.components))
    rows = np.array([[estimate.components.get(source, 0.0) for source in sources] for estimate in estimates])
    return rows @ rows.T


def correlation(estimates: Sequence[Estimate]) -> Array:
    """Of estimates whose u is above zero."""
    sizes = [estimate.u for estimate in estimates]
    return covariance(estimates) / np.outer(sizes, sizes)
