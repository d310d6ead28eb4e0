"""A measurement model is a function of a `Draw`, which gives each input a value in every trial.

Two results are correlated because their models read the same `Input`; nothing else records it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Source: TypeAlias = Callable[["Draw"], Array]
Distribution = Literal["normal", "rectangular"]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Input:
    """One independent quantity, in SI. Inputs whose `u` is one shared estimate name the same `pool`."""

    name: str
    value: float
    u: float
    unit: str = "1"
    dof: float = math.inf
    evaluation: Literal["A", "B"] = "B"
    distribution: Distribution = "normal"
    pool: str | None = None

    def __call__(self, draw: "Draw") -> Array:
        if self.u == 0:
            return np.full(draw.trials, self.value)
        return self.value + self.u * draw.deviate(self)


class Draw(ABC):
    """One batch of trials. Arrays have the trials on their first axis."""

    def __init__(self, trials: int) -> None:
        self.trials = trials
        self._known: dict[Any, Any] = {}

    def __call__(self, model: Callable[["Draw"], T]) -> T:
        """Evaluates an input or a model, once however many others use it."""
        if model not in self._known:
            self._known[model] = model(self)
        return self._known[model]

    def stack(self, sources: Iterable[Source]) -> Array:
        """Shape (trials, sources)."""
        return np.stack([self(source) for source in sources], axis=-1)

    @abstractmethod
    def deviate(self, source: Input) -> Array:
        """The input's error in each trial, in standard uncertainties."""

    def minimum(self, a: Array, b: Array, kink: Input) -> Array:
        """The smaller of two. `kink`, with u = 1, is there for a draw that has to linearise it."""
        return np.minimum(a, b)
