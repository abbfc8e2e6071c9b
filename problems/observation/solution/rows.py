"""The rows of a solution, as the decoder makes them and the verifier reads them."""

from enum import IntEnum
from typing import NamedTuple

from overflight.models.constants import Vector


class Action(IntEnum):
    START = 0
    IMPULSE = 1
    LOOK = 2
    TRANSMIT = 3
    IGNITION = 4
    CUTOFF = 5
    SIGN_OFF = 6
    """The end of a transmission, for a satellite that counts its data in gigabytes."""


def rank_at_an_instant(action: int) -> int:
    """Rows of the same time come in this order. One transmission may end as the next begins."""
    return 1 if action == Action.SIGN_OFF else 2 * action


class Row(NamedTuple):
    """One event. Velocity and mass are those after an impulse."""

    satellite: int
    """From 1, in the campaign's order."""
    action: int
    time_s: float
    position_km: Vector
    velocity_km_s: Vector
    impulse_km_s: Vector
    """Inertial. On an ignition, the burn's delta-v in the orbit's own axes."""
    mass_kg: float
    target: int
    """The id of the target, relay or station; else zero."""

    @property
    def is_burn(self) -> bool:
        """An impulse of no size only states where the satellite is."""
        return self.action in (Action.IMPULSE, Action.IGNITION) and any(self.impulse_km_s)
