"""What two streams exchange: their capacity rates, and the measured effectiveness."""

from dataclasses import dataclass

from .arrays import Real
from .moist_air import CP_DRY_AIR, LATENT_HEAT, Air

# Each effectiveness, and the property of the air that it compares.
POTENTIALS = {"eps_s": "temperature", "eps_L": "humidity_ratio", "eps_tot": "enthalpy"}


@dataclass(frozen=True)
class Rates:
    """A capacity rate of each stream, and the smaller of the two."""

    supply: Real
    exhaust: Real
    smaller: Real

    @property
    def ratio(self) -> Real:
        return self.smaller / (self.supply + self.exhaust - self.smaller)


@dataclass(frozen=True)
class Inlets:
    supply: Air
    exhaust: Air
    mass: Rates  # kg/s of dry air
    heat: Rates  # W/K

    def difference(self, potential: str) -> Real:
        return getattr(self.supply, potential) - getattr(self.exhaust, potential)

    @property
    def latent_to_sensible(self) -> Real:
        """H* (Zhang and Niu, Eq. 14)."""
        return LATENT_HEAT * self.difference("humidity_ratio") / (CP_DRY_AIR * self.difference("temperature"))


def measured_effectiveness(inlets: Inlets, supply_out: Air, exhaust_out: Air, potential: str) -> tuple[Real, Real]:
    """From the supply side (Zhang and Niu, Eq. 9 to 11) and from the exhaust side."""
    rates = inlets.heat if potential == "temperature" else inlets.mass
    most = rates.smaller * inlets.difference(potential)
    given = rates.supply * (getattr(inlets.supply, potential) - getattr(supply_out, potential))
    taken = rates.exhaust * (getattr(exhaust_out, potential) - getattr(inlets.exhaust, potential))
    return given / most, taken / most
