"""The settings of the Monte Carlo check."""

from dataclasses import dataclass
from numbers import Integral

TRIALS = 20_000  # places the ends of a 95 % interval to about 0.02 u
FEWEST_TRIALS = 1000  # that can judge one: 25 in each tail
MOST_TRIALS = 10_000_000  # a campaign then takes a good part of an hour
SEED = 1
TOO_MANY_TRIALS = f"The most trials are {MOST_TRIALS}. A million place an interval's ends to about 0.003 u."


@dataclass(frozen=True)
class Sampling:
    trials: int = TRIALS  # 0 turns the check off
    seed: int = SEED

    def __post_init__(self) -> None:
        for name in ("trials", "seed"):
            number = getattr(self, name)
            if not isinstance(number, Integral) or int(number) < 0:
                raise ValueError(f"{name} has to be a whole number, 0 or more.")
            object.__setattr__(self, name, int(number))
        if self.trials > MOST_TRIALS:
            raise ValueError(TOO_MANY_TRIALS)
