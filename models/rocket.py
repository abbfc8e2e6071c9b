"""The rocket equation. A delta-v and the exhaust velocity are in the same unit, whichever that is."""

import math
from typing import NamedTuple

from overflight.models.compilation import kernel


@kernel
def mass_after(mass_kg: float, delta_v: float, exhaust: float) -> float:
    return mass_kg * math.exp(-delta_v / exhaust)


@kernel
def delta_v_between(mass_kg: float, final_mass_kg: float, exhaust: float) -> float:
    return exhaust * math.log(mass_kg / final_mass_kg)


class FuelCost(NamedTuple):
    """How one satellite's fuel counts in the fleet's, in kg of a common kind."""

    per_kg: float = 1.0
    per_m_s: float = 0.0

    def between_kg(self, mass_kg: float, final_mass_kg: float, exhaust_km_s: float) -> float:
        spent_m_s = delta_v_between(mass_kg, final_mass_kg, 1e3 * exhaust_km_s) if self.per_m_s else 0.0
        return self.per_kg * (mass_kg - final_mass_kg) + self.per_m_s * spent_m_s
