"""The rocket equation. A delta-v and the exhaust velocity are in the same unit, whichever that is."""

import math

from overflight.models.compilation import kernel


@kernel
def mass_after(mass_kg: float, delta_v: float, exhaust: float) -> float:
    return mass_kg * math.exp(-delta_v / exhaust)


@kernel
def delta_v_between(mass_kg: float, final_mass_kg: float, exhaust: float) -> float:
    return exhaust * math.log(mass_kg / final_mass_kg)
