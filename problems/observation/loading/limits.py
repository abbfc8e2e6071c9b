"""The limits of the fleet and of each satellite, its thruster, and how its fuel counts."""

import math
from dataclasses import replace
from datetime import datetime

from overflight.models.constants import STANDARD_GRAVITY_KM_S2
from overflight.models.rocket import FuelCost, delta_v_between
from overflight.problems.inputs.keys import SettingError
from overflight.problems.observation.satellites import Limits, Satellite, Thruster
from overflight.problems.observation.settings.limits import LimitsSettings
from overflight.problems.observation.settings.satellites import SatelliteSettings
from overflight.problems.observation.settings.supported import MIN_IMPULSE_GAP_H

_ELECTRIC_ISP_S = 500.0
_MOST_ACCELERATION_M_S2 = 100.0


def fleet_limits(given: LimitsSettings) -> Limits:
    return _limits(given, {})


def satellite_limits(fleet: LimitsSettings, item: SatelliteSettings, index: int) -> Limits:
    own = item.limits.model_dump(exclude_none=True) if item.limits else {}
    given = fleet.model_copy(update={"max_total_fuel_kg": None} | own)
    places = {key: ("satellites", index, "limits", key) for key in own}
    if given.min_impulse_gap_h < MIN_IMPULSE_GAP_H and item.fuel_kg and not item.thruster:
        cause = f"{given.min_impulse_gap_h:g} h is outside the supported range of impulse spacings, an hour or more"
        key = places.get("min_impulse_gap_h", ("limits", "min_impulse_gap_h"))
        raise SettingError(key, f"{cause}. Only a satellite with a thruster may have less")
    return _limits(given, places)


def thruster_of(item: SatelliteSettings, limits: Limits, index: int) -> Thruster | None:
    if (given := item.thruster) is None:
        return None
    key, acceleration_m_s2 = ("satellites", index, "thruster"), given.thrust_n / (item.dry_kg + item.fuel_kg)
    if acceleration_m_s2 > _MOST_ACCELERATION_M_S2:
        raise SettingError(
            (*key, "thrust_n"), f"that is {acceleration_m_s2:,.0f} m/s² on this satellite. Is it in newtons?"
        )
    if (least_m_s := acceleration_m_s2 * given.min_burn_s) >= 1e3 * limits.max_impulse_km_s:
        raise SettingError(
            (*key, "min_burn_s"), f"so long a burn gives {least_m_s:.3g} m/s, which is over max_impulse_m_s"
        )
    if (most_m_s := acceleration_m_s2 * (given.max_burn_s or math.inf)) <= 1e3 * limits.min_impulse_km_s:
        raise SettingError(
            (*key, "max_burn_s"), f"so short a burn gives {most_m_s:.3g} m/s, which is under min_impulse_m_s"
        )
    return Thruster(
        float(given.thrust_n), float(given.min_burn_s), float(given.max_burn_s or math.inf), given.sunlit_only
    )


def unavailable_s(item: SatelliteSettings, epoch: datetime) -> tuple[tuple[float, float], ...]:
    spans = sorted((own.start_time - epoch, own.end_time - epoch) for own in item.unavailable)
    return tuple((start.total_seconds(), end.total_seconds()) for start, end in spans)


def with_fuel_cost(satellites: tuple[Satellite, ...], kind: str) -> tuple[Satellite, ...]:
    """The full tanks together count for their true mass, whatever the `kind`."""
    fuelled, tanks_kg = [own for own in satellites if own.fuel_kg], sum(own.fuel_kg for own in satellites)
    if kind == "kg" or not fuelled:
        return satellites
    if kind == "tank_share":
        return tuple(
            replace(own, fuel_cost=FuelCost(tanks_kg / len(fuelled) / (own.fuel_kg or 1.0))) for own in satellites
        )
    tanks_m_s = sum(delta_v_between(own.dry_kg + own.fuel_kg, own.dry_kg, 1e3 * own.exhaust_km_s) for own in fuelled)
    return tuple(replace(own, fuel_cost=FuelCost(0.0, tanks_kg / tanks_m_s)) for own in satellites)


def warnings_of_engines(satellites: tuple[Satellite, ...], end_s: float) -> list[str]:
    """Of impulses that no real engine could give, and of times out of service that have no effect."""
    electric = [
        own.name
        for own in satellites
        if own.fuel_kg and not own.thruster and own.exhaust_km_s > _ELECTRIC_ISP_S * STANDARD_GRAVITY_KM_S2
    ]
    idle = [
        own.name for own in satellites if any(last_s <= 0 or first_s >= end_s for first_s, last_s in own.unavailable_s)
    ]
    warnings = [
        f"A specific impulse over {_ELECTRIC_ISP_S:g} s is that of an electric engine, which takes hours for each m/s. "
        f"With no thruster, these are planned with instant impulses that they can't fly: {', '.join(electric)}.",
        f"These are unavailable at a time that lies outside the mission: {', '.join(idle)}.",
    ]
    return [warning for warning, names in zip(warnings, (electric, idle), strict=True) if names]


def _limits(given: LimitsSettings, places: dict[str, tuple[str, int, str, str]]) -> Limits:
    """`places` has the keys that are one satellite's own."""

    def place(*keys: str) -> tuple[str | int, ...]:
        return next((places[key] for key in keys if key in places), ("limits", keys[0]))

    for key in ("max_look_height_km", "max_height_km"):
        if (getattr(given, key) or math.inf) <= given.min_height_km:
            raise SettingError(
                place(key, "min_height_km"), f"leaves no room above min_height_km, {given.min_height_km:g} km"
            )
    if (given.min_impulse_m_s or 0.0) >= given.max_impulse_m_s:
        cause = f"min_impulse_m_s must be less than max_impulse_m_s, {given.max_impulse_m_s:g}"
        raise SettingError(place("min_impulse_m_s", "max_impulse_m_s"), cause)
    return Limits(
        min_height_km=given.min_height_km,
        max_look_height_km=given.max_look_height_km or math.inf,
        max_impulse_km_s=given.max_impulse_m_s / 1000.0,
        min_impulse_gap_s=given.min_impulse_gap_h * 3600.0,
        min_look_gap_s=given.min_look_gap_min * 60.0,
        max_total_fuel_kg=math.inf if given.max_total_fuel_kg is None else given.max_total_fuel_kg,
        first_burn_s=given.first_burn_h * 3600.0,
        return_within_km=given.return_within_km or math.inf,
        max_height_km=given.max_height_km or math.inf,
        min_impulse_km_s=(given.min_impulse_m_s or 0.0) / 1000.0,
        max_burns=math.inf if given.max_burns is None else float(given.max_burns),
        burn_quiet_s=-math.inf if given.burn_quiet_s is None else float(given.burn_quiet_s),
        return_to_slot_km=given.return_to_slot_km or math.inf,
    )
