"""First-order propagation: one batched call, with a small step either way on each input."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np
from scipy.special import ndtr

from .estimate import Estimate
from .model import Array, Draw, Input

STEP = 0.01  # in standard uncertainties
T = TypeVar("T")


class _Nominal(Draw):
    """One trial with no errors. It notes which inputs the model reads."""

    def __init__(self) -> None:
        super().__init__(1)
        self.read: dict[Input, None] = {}

    def deviate(self, source: Input) -> Array:
        self.read[source] = None
        return np.zeros(1)

    def minimum(self, a: Array, b: Array, kink: Input) -> Array:
        self(kink)
        return np.minimum(a, b)


class _Stepped(Draw):
    """Trial 0 is nominal; trials 2i + 1 and 2i + 2 step input i up and down."""

    def __init__(self, inputs: list[Input]) -> None:
        super().__init__(2 * len(inputs) + 1)
        self._place = {source: place for place, source in enumerate(inputs)}

    def deviate(self, source: Input) -> Array:
        errors = np.zeros(self.trials)
        up = 2 * self._place[source] + 1
        errors[up : up + 2] = STEP, -STEP
        return errors

    def minimum(self, a: Array, b: Array, kink: Input) -> Array:
        """Linearised over the spread of a − b, not at a point.

        Where the two are equal within their uncertainty, the slope on either side of the kink
        misstates u by up to the whole of it. Each is weighted by its chance of being the smaller,
        and `kink` carries the variance that a straight line leaves over. For normal errors the
        total is exact.
        """
        spread = float(np.linalg.norm(_components(a - b)))
        if not spread > 0:
            return np.minimum(a, b)
        z = np.clip((b[0] - a[0]) / spread, -8, 8)
        chance, density = ndtr(z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        variance = (z * z + 1) * chance + z * density - (z * chance + density) ** 2  # of max(b − a, 0)
        left_over = spread * np.sqrt(max(variance - chance**2, 0.0))
        return min(a[0], b[0]) + chance * (a - a[0]) + (1 - chance) * (b - b[0]) + left_over * self(kink)

    def estimate(self, trials: Array) -> Estimate:
        parts = zip(self._place, _components(trials).tolist(), strict=True)
        return Estimate(float(trials[0]), {source: part for source, part in parts if part != 0})


def _components(trials: Array) -> Array:
    return (trials[1::2] - trials[2::2]) / (2 * STEP)


# A state with no answer gives NaN in silence. Callers name it, from `Estimate.finite`.
@np.errstate(all="ignore")
def nominal(model: Callable[[Draw], T]) -> T:
    """The model with every input at its value, as arrays of one trial."""
    return _Nominal()(model)


def value_of(model: Callable[[Draw], Array]) -> float:
    return float(nominal(model)[0])


def _stepped_for(model: Callable[[Draw], object]) -> _Stepped:
    first = _Nominal()
    first(model)
    return _Stepped(list(first.read))


@np.errstate(all="ignore")
def propagate(model: Callable[[Draw], Mapping[str, Array]]) -> dict[str, Estimate]:
    """An estimate of each named output. Only the inputs that the model reads are stepped."""
    draw = _stepped_for(model)
    return {name: draw.estimate(trials) for name, trials in draw(model).items()}


@np.errstate(all="ignore")
def propagate_series(model: Callable[[Draw], Array]) -> list[Estimate]:
    """An estimate of each column, for a model that gives the shape (trials, columns)."""
    draw = _stepped_for(model)
    return [draw.estimate(column) for column in draw(model).T]


def propagate_one(model: Callable[[Draw], Array]) -> Estimate:
    return propagate(lambda draw: {"": draw(model)})[""]
