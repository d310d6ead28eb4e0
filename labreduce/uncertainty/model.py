"""A measurement model is a function of a `Draw`, which gives each input a value in every trial.

Two results are correlated because their models read the same `Input`; nothing else records it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Source: TypeAlias = Callable[["Draw"], Array]
Distribution = Literal["normal", "rectangular"]
T = TypeVar("T")


@dataclass(frozen=True)
class Scale:
    """The unit in which a budget shows a quantity: SI = size * shown + zero."""

    text: str = ""
    size: float = 1.0
    zero: float = 0.0


PURE = Scale()


@dataclass(frozen=True, eq=False)
class Input:
    """One independent quantity, in SI.

    Inputs whose `u` is one shared estimate name the same `pool`. In a budget, those of one `name` are one
    line, under the heading `group`; `halved_by` is what a lab would do to halve `u`.
    """

    name: str
    value: float
    u: float
    scale: Scale = PURE
    dof: float = math.inf
    evaluation: Literal["A", "B"] = "B"
    distribution: Distribution = "normal"
    pool: str | None = None
    group: str = ""
    halved_by: str = ""

    @cached_property
    def parts(self) -> Mapping["Input", float]:
        return {self: self.u}

    def __call__(self, draw: "Draw") -> Array:
        return draw.values(self) if self.u else np.full(draw.trials, self.value)


@dataclass(frozen=True, eq=False)
class Reading:
    """A value whose error is a sum of inputs, some of them shared with other readings.

    `parts` holds what one standard uncertainty of each input adds to it. `origin` says where it was read.
    """

    name: str
    value: float
    parts: Mapping[Input, float]
    scale: Scale = PURE
    origin: str = ""

    @cached_property
    def u(self) -> float:
        return math.hypot(*self.parts.values())

    def __call__(self, draw: "Draw") -> Array:
        return draw.values(self) if self.u else np.full(draw.trials, self.value)


Leaf: TypeAlias = Input | Reading


class Draw(ABC):
    """One batch of trials. Arrays have the trials on their first axis."""

    # Where a fit may stop: first order takes differences between trials, and needs them free of its noise.
    precision = 1e-10
    most_iterations = 100

    def __init__(self, trials: int) -> None:
        self.trials = trials
        self._known: dict[Any, Any] = {}

    def __call__(self, model: Callable[["Draw"], T]) -> T:
        """Evaluates an input or a model, once however many others use it."""
        if model not in self._known:
            self._known[model] = model(self)
        return self._known[model]

    def forget(self) -> None:
        """Frees the arrays now. A fit's closures point back to their draw, which would keep them for long."""
        self._known.clear()

    def stack(self, sources: Iterable[Source]) -> Array:
        """Shape (trials, sources)."""
        return np.array([self(source) for source in sources]).T

    @abstractmethod
    def values(self, leaf: Leaf) -> Array:
        """Its value in each trial."""

    def by_slopes(self, value: float, slopes: Mapping[Leaf, float], model: Source) -> Array:
        """A model whose value and sensitivities are known already. First order need not run it again."""
        return self(model)

    def recalled(self, model: Callable[["Draw"], T], memo: dict[Any, Any]) -> T:
        """A dear model that never changes. A draw with no errors may keep in `memo` what it finds, for the next."""
        return self(model)

    def minimum(self, a: Array, b: Array, kink: Input) -> Array:
        """The smaller of two. `kink`, with u = 1, is there for a draw that has to linearise it."""
        return np.minimum(a, b)
