"""How far a flight may be from its plan, and so how far inside each edge its looks and transmissions must stay.

Each burn may be off in size by a share, either way and whatever the others do. It is fired at its planned time, in
the orbit's own axes. A finite burn keeps its length, and its thrust is off. What that does is found to first order, by
flying on with a slightly greater burn.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.models.forces import ForceModel, Thrust
from overflight.models.linear import inner
from overflight.models.orbits import axes_of_each, orbit_axes
from overflight.models.propagator.integrator import sample

_STEP_S = 30.0
_NUDGE_KM_S = 1e-8
_NUDGES = np.diag(np.repeat([1e-5, _NUDGE_KM_S], 3))
_MOST_FLOWN_CHANGES = 8  # more are made up of the six nudges
_LEAST_ELEVATION_SINE = 0.1  # lower down, a cone's edge would move without bound as the height changes
_LEAST_SPEED_KM_S = 0.1


class Margins(NamedTuple):
    swath_km: float = 0.0
    swath_km_per_s: float = 0.0
    burn_share: float = 0.0

    def fixed_km(self, times_s: Floats) -> Floats:
        """What is asked for whatever is burnt."""
        return self.swath_km + self.swath_km_per_s * times_s


class FlownBurn(NamedTuple):
    time_s: float
    state: Floats
    """Just after an impulse, or at an ignition."""
    impulse_km_s: Floats
    thrust: Thrust = Thrust()
    duration_s: float = 0.0

    @classmethod
    def of_numbers(cls, numbers: Sequence[float]) -> "FlownBurn":
        return cls(numbers[0], np.array(numbers[1:7]), np.array(numbers[7:10]), Thrust(*numbers[10:14]), numbers[14])

    @property
    def numbers(self) -> tuple[float, ...]:
        return (self.time_s, *self.state.tolist(), *self.impulse_km_s.tolist(), *self.thrust, self.duration_s)

    @property
    def size_km_s(self) -> float:
        return math.hypot(*(self.thrust.delta_v_km_s(self.duration_s) if self.duration_s else self.impulse_km_s))


class SiteGeometry(NamedTuple):
    """A satellite and a site at some times. Vectors are inertial, one a row."""

    times_s: Floats
    satellite_km: Floats
    satellite_km_s: Floats
    site_km: Floats
    site_km_s: Floats


@dataclass(frozen=True, eq=False)
class Dispersion:
    """Of one satellite's flight."""

    margins: Margins
    forces: ForceModel
    drag_km2_kg: float
    burns: Sequence[FlownBurn]

    def needed_km(self, geometry: SiteGeometry, edge_is_a_mask: bool = False) -> Floats:
        """Along the ground. A satellite that comes late makes its look late, when the Earth has turned further."""
        times_s, position_km, velocity_km_s, site_km, site_km_s = geometry
        if not (self.margins.burn_share and self.burns and len(times_s)):
            return self.margins.fixed_km(times_s)
        axes = axes_of_each(position_km, velocity_km_s)
        up_km, ahead_km, left_km = self._displacements_km(times_s, axes)
        (climb_km_s, own_km_s, _), (_, site_ahead_km_s, site_left_km_s) = (
            np.einsum("nij,nj->in", axes, vector) for vector in (velocity_km_s, site_km_s)
        )
        radius_km, ground_km = (np.linalg.norm(vector, axis=1) for vector in (position_km, site_km))
        beside_km = inner(site_km, axes[:, 2])
        below_km = np.sqrt(np.maximum(ground_km**2 - beside_km**2, 1.0))
        speed_km_s = np.maximum(own_km_s * below_km / radius_km - site_ahead_km_s, _LEAST_SPEED_KM_S)
        delay_s = -ahead_km * below_km / radius_km / speed_km_s
        across_rad = np.arctan2(beside_km, radius_km - below_km)
        if edge_is_a_mask:
            edge_per_km = ground_km / radius_km * np.tan(across_rad)
        else:
            elevation_sine2 = 1 - (radius_km / ground_km * np.sin(across_rad)) ** 2
            edge_per_km = np.sin(across_rad) / np.sqrt(np.maximum(elevation_sine2, _LEAST_ELEVATION_SINE**2))
        moved_km = delay_s * site_left_km_s * ground_km / below_km - left_km * ground_km / radius_km
        moved_km -= edge_per_km * (up_km + delay_s * climb_km_s)
        needed_km: Floats = self.margins.fixed_km(times_s) + np.abs(moved_km).sum(axis=0)
        return needed_km

    def of_links(self, times_s: Floats, satellite_km: Floats, satellite_km_s: Floats) -> tuple[Floats, Floats]:
        """How early or late (s) the satellite may be, and the km by which a link to a relay must hold even then."""
        if not (self.margins.burn_share and self.burns and len(times_s)):
            return np.zeros(len(times_s)), self.margins.fixed_km(times_s)
        axes = axes_of_each(satellite_km, satellite_km_s)
        up_km, ahead_km, left_km = self._displacements_km(times_s, axes)
        climb_km_s, own_km_s, _ = np.einsum("nij,nj->in", axes, satellite_km_s)
        delay_s = -ahead_km / own_km_s
        aside_km = np.hypot(up_km + delay_s * climb_km_s, left_km).sum(axis=0)
        return np.abs(delay_s).sum(axis=0), self.margins.fixed_km(times_s) + aside_km

    def _displacements_km(self, times_s: Floats, axes: Floats) -> Floats:
        """By axis, burn and time: where the satellite is if that burn alone is too great."""
        moved_km, changes = np.zeros((len(self.burns), len(times_s), 3)), list[Floats]()
        order = np.argsort(times_s, kind="stable")
        ends_s = [*(burn.time_s for burn in self.burns[1:]), math.inf]
        for burn, end_s in zip(self.burns, ends_s, strict=True):
            if burn.time_s >= times_s[order[-1]]:
                break
            own = order[slice(*np.searchsorted(times_s[order], (burn.time_s, end_s)))]
            spans_s = np.append(times_s[own], min(end_s, times_s[order[-1]])) - burn.time_s
            planned, earlier = self._flown(burn, np.zeros(6), 0.0, spans_s), np.reshape(changes, (-1, 6))
            flown = _NUDGES if len(earlier) > _MOST_FLOWN_CHANGES else earlier
            aparts = [self._flown(burn, _across(burn, change), 0.0, spans_s) - planned for change in flown]
            if flown is _NUDGES:
                aparts = list(np.einsum("ck,knj->cnj", earlier / _NUDGES.diagonal(), aparts))
            aparts.append(self._flown(burn, np.zeros(6), _NUDGE_KM_S / burn.size_km_s, spans_s) - planned)
            changes = [apart[-1] for apart in aparts]
            moved_km[: len(aparts), own] = np.array(aparts)[:, :-1, :3]
        errors_km_s = self.margins.burn_share * np.array([burn.size_km_s for burn in self.burns])
        parts_km: Floats = np.einsum("nij,bnj,b->ibn", axes, moved_km, errors_km_s / _NUDGE_KM_S)
        return parts_km

    def _flown(self, burn: FlownBurn, change: Floats, excess: float, spans_s: Floats) -> Floats:
        """From a changed state on, with the burn too great by that share."""
        state = burn.state + change + np.append(np.zeros(3), excess * burn.impulse_km_s)
        if not burn.duration_s:
            return sample(state, spans_s, self.forces, self.drag_km2_kg, _STEP_S)
        burning, is_after = self.forces._replace(thrust=burn.thrust.scaled(1 + excess)), spans_s >= burn.duration_s
        states = sample(state, np.append(spans_s[~is_after], burn.duration_s), burning, self.drag_km2_kg, _STEP_S)
        after = sample(states[-1].copy(), spans_s[is_after] - burn.duration_s, self.forces, self.drag_km2_kg, _STEP_S)
        return np.concatenate([states[:-1], after])


def _across(burn: FlownBurn, change: Floats) -> Floats:
    """A change of state after a burn, from that before: the impulse turns with the axes of the changed orbit."""
    if burn.duration_s:
        return change
    before = burn.state - np.append(np.zeros(3), burn.impulse_km_s)
    axes = orbit_axes(before)
    local_km_s = (axes * burn.impulse_km_s).sum(axis=1)
    return change + np.append(np.zeros(3), ((orbit_axes(before + change) - axes).T * local_km_s).sum(axis=1))
