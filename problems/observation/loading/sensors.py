"""Sensors, from their keys."""

import math

import numpy as np

from overflight.models.forces import ForceModel
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.cone import Cone
from overflight.models.sensors.field_of_view import FieldOfView
from overflight.models.sensors.push_broom import PushBroom
from overflight.models.sensors.rectangle import Rectangle
from overflight.models.sensors.side_looking import SideLooking
from overflight.problems.inputs.keys import KeyPath, SettingError
from overflight.problems.observation.loading.resources import GB_PER_MEGABIT
from overflight.problems.observation.satellites import FreeOrbit, Sensor, State
from overflight.problems.observation.settings.sensors import SensorSettings


def load_sensor(sensor: SensorSettings, key: KeyPath, start: State | FreeOrbit, forces: ForceModel) -> Sensor:
    return Sensor(
        field_of_view=_field_of_view(sensor, key, start, forces),
        quality=sensor.quality,
        min_sun_elevation_rad=_radians(sensor.min_sun_elevation_deg),
        max_sun_elevation_rad=_radians(sensor.max_sun_elevation_deg),
        min_moon_elevation_rad=_radians(sensor.min_moon_elevation_deg),
        min_moon_lit_share=sensor.min_moon_lit_percent / 100.0 if sensor.min_moon_lit_percent else None,
        min_field_nt=sensor.min_field_nt or None,
        agility=_agility(sensor),
        type=sensor.type,
        data_gb_s=GB_PER_MEGABIT * (sensor.data_rate_mbps or 0.0),
    )


def mean_radius_km(start: State | FreeOrbit, forces: ForceModel) -> float:
    """The mean semi-major axis."""
    from overflight.models.mean_orbit import mean_shape

    if isinstance(start, FreeOrbit):
        return forces.planet.radius_km + start.height_km
    return mean_shape(np.array(start), forces).a_km


def _field_of_view(sensor: SensorSettings, key: KeyPath, start: State | FreeOrbit, forces: ForceModel) -> FieldOfView:
    if sensor.swath_km:
        try:
            return PushBroom.of_swath(sensor.swath_km, mean_radius_km(start, forces), forces.planet.radius_km)
        except ValueError as error:
            raise SettingError((*key, "swath_km"), str(error)) from None
    if sensor.off_nadir_deg:
        near_deg, far_deg = sensor.off_nadir_deg
        return SideLooking(math.radians(near_deg), math.radians(far_deg), sensor.side or "right")
    if sensor.across_deg and sensor.along_deg:
        return Rectangle(math.radians(sensor.across_deg), math.radians(sensor.along_deg))
    assert sensor.half_angle_deg
    return Cone(math.radians(sensor.half_angle_deg))


def _agility(sensor: SensorSettings) -> Agility | None:
    if slew := sensor.slew:
        acceleration_rad_s2 = math.radians(slew.acceleration_deg_s2 or math.inf)
        return Agility(sensor.dwell_s or 0.0, math.radians(slew.rate_deg_s), acceleration_rad_s2, slew.settle_s)
    return Agility(sensor.dwell_s) if sensor.dwell_s else None


def _radians(degrees: float | None) -> float | None:
    return None if degrees is None else math.radians(degrees)
