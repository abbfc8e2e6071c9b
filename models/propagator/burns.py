"""Burns, in the orbit's own axes: at a time, or as a delay into a slot of time."""

import numpy as np

from overflight.models.constants import Flags, Floats
from overflight.models.linear import length
from overflight.models.records import Record, Records, zeros

PARTS = ("radial_m_s", "along_m_s", "cross_m_s")


class Burn(Record):
    """With a thruster, `time_s` is the ignition, and the length follows from the delta-v."""

    time_s: float
    radial_m_s: float
    along_m_s: float
    cross_m_s: float


class Manoeuvre(Record):
    """An impulse, `delay_s` into its slot. All three parts zero means no impulse."""

    delay_s: float
    radial_m_s: float
    along_m_s: float
    cross_m_s: float


def burns_at(times_s: Floats, impulses_m_s: Floats) -> Records[Burn]:
    """`impulses_m_s` has a row for each time."""
    burns = zeros(Burn, len(times_s))
    burns["time_s"] = times_s
    for part, sizes_m_s in zip(PARTS, np.reshape(impulses_m_s, (-1, 3)).T, strict=True):
        burns[part] = sizes_m_s
    return burns


def impulses_m_s(burns: Records[Burn] | Records[Manoeuvre]) -> Floats:
    """A row for each."""
    return np.stack([burns[part] for part in PARTS], axis=1)


def has_impulse(burns: Records[Burn] | Records[Manoeuvre]) -> Flags:
    found: Flags = np.any([burns[part] for part in PARTS], axis=0)
    return found


def capped(impulse: Floats, most: float) -> Floats:
    size = length(impulse)
    return impulse * (max(most, 0.0) / size) if size > max(most, 0.0) else impulse
