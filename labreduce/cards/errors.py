"""The errors that several membranes of a campaign share, so that their cards can be compared with them."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..protocol.card_parts import Errors, SharedError, Value
from ..uncertainty.estimate import Estimate
from ..uncertainty.model import Input, Leaf


def finite(dof: float) -> float | None:
    return None if math.isinf(dof) else dof


class SharedErrors:
    def __init__(self, by_membrane: Iterable[Iterable[Estimate]]) -> None:
        users = Counter(
            source for own in by_membrane for source in dict.fromkeys(s for each in own for s in each.components)
        )
        self._keys = {source: str(place) for place, source in enumerate(s for s, count in users.items() if count > 1)}
        self._pools = {pool: str(place) for place, pool in enumerate(dict.fromkeys(s.pool for s in self._keys)) if pool}

    def of(self, estimate: Estimate) -> Errors:
        parts = {source: part for source, part in estimate.components.items() if part}
        own = replace(estimate, slopes={s: part / s.u for s, part in parts.items() if s not in self._keys})
        shared = {self._keys[s]: float(f"{part:.8g}") for s, part in parts.items() if s in self._keys}
        return Errors(own=own.u, own_dof=finite(own.dof), shared=shared)

    def described(self, errors: Iterable[Errors]) -> dict[str, SharedError]:
        used = {key for each in errors for key in each.shared}
        return {
            key: SharedError(dof=finite(source.dof), pool=self._pools.get(source.pool or ""))
            for source, key in self._keys.items()
            if key in used
        }


class Rebuilder:
    """Turns the values of cards into estimates again, which are correlated where the cards are of one campaign."""

    def __init__(self) -> None:
        self._inputs: dict[tuple[str, str], Input] = {}

    def estimate(self, value: Value, campaign: str, shared: Mapping[str, SharedError]) -> Estimate:
        assert value.value is not None
        errors, number = value.errors or Errors(own=value.u or 0.0, own_dof=value.dof), value.value
        slopes: dict[Leaf, float] = {Input(value.id, 0.0, 1.0, dof=errors.own_dof or math.inf): errors.own}
        for key, part in errors.shared.items():
            about = shared.get(key, SharedError())
            source = Input(key, 0.0, 1.0, dof=about.dof or math.inf, pool=about.pool and f"{campaign} {about.pool}")
            slopes[self._inputs.setdefault((campaign, key), source)] = part
        return Estimate(number, slopes, lambda draw: number + draw.stack(slopes) @ list(slopes.values()))
