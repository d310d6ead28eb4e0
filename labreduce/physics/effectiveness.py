"""Effectiveness against the number of transfer units and the ratio of the two capacity rates."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import exprel

from .arrays import Real


def cross_flow(ntu: Real, ratio: Real) -> Real:
    """Both streams unmixed, by the usual approximation (Zhang and Niu, Eq. 16)."""
    return -np.expm1(-ntu * exprel(-ratio * ntu**0.78))


def counter_flow(ntu: Real, ratio: Real) -> Real:
    """Written with exprel, so that equal flows need no case of their own."""
    reduced = ntu * exprel(-ntu * (1 - ratio))
    return reduced / (1 + ratio * reduced)


def parallel_flow(ntu: Real, ratio: Real) -> Real:
    """Nasif, Eq. 19."""
    return -np.expm1(-ntu * (1 + ratio)) / (1 + ratio)


ARRANGEMENTS: dict[str, Callable[[Real, Real], Real]] = {
    "cross": cross_flow,
    "counter": counter_flow,
    "parallel": parallel_flow,
}


def effectiveness(shares: Mapping[str, float], ntu: Real, ratio: Real) -> Real:
    """The mean over arrangements, weighted by their shares of the area (Nasif, Eq. 20)."""
    return sum(share * ARRANGEMENTS[name](ntu, ratio) for name, share in shares.items())
