"""One half-day leg, flown in both models."""

import functools
import math

import numpy as np
import pytest

from overflight.models.atmosphere import standard_atmosphere
from overflight.models.constants import Planet
from overflight.models.detector.leg_accesses import Environment, new_screens, update_crossings
from overflight.models.detector.leg_contacts import Receivers, build_arcs
from overflight.models.detector.leg_passes import SensorModel
from overflight.models.detector.sites import build_sites
from overflight.models.forces import EARTH_J3, EARTH_J4, ForceModel
from overflight.models.orbits import state_from_elements
from overflight.models.propagator.elements import mean_elements
from overflight.models.propagator.integrator import sample
from overflight.models.propagator.leg import Leg, apsides_km, start_leg
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.sensors.cone import Cone
from overflight.models.sky import build_sky, sensor_limits

EARTH = Planet(398600.4415, 6378.137, 1.0826269e-3, 7.2921158553e-5)


class Trial:
    """The Earth is a sphere, and Greenwich starts on the x axis."""

    planet, span_s = EARTH, 43_200.0
    mass_kg, drag_area_km2 = 500.0, 2.2 * 8e-6

    def __init__(self, perigee_km, e, i_deg, raan_rad=1.0, argp_rad=2.0, anomaly_rad=3.0, is_zonal=False):
        a_km = (EARTH.radius_km + perigee_km) / (1 - e)
        self.start = state_from_elements(EARTH.mu_km3_s2, a_km, e, math.radians(i_deg), raan_rad, argp_rad, anomaly_rad)
        self.forces = ForceModel(EARTH, standard_atmosphere(), EARTH_J3 * is_zonal, EARTH_J4 * is_zonal)
        self.legs = np.zeros(2, Leg.dtype)
        self.legs["mass_kg"], self.legs["last_impulse_s"] = self.mass_kg, -math.inf
        self.leg, mean = self.legs[0], mean_elements(tuple(self.start[:3]), tuple(self.start[3:]), self.forces)
        start_leg(self.leg, 0.0, mean, self.forces, self.drag_area_km2 / self.mass_kg)
        self.seconds = np.arange(0.0, self.span_s)

    def states(self, times_s):
        """In the numerical model."""
        return sample(self.start, np.array(times_s, float), self.forces, self.drag_area_km2 / self.mass_kg, 5.0)

    @functools.cached_property
    def track_km(self):
        """Earth-fixed, at each of `seconds`."""
        return self.earth_fixed(self.states(self.seconds)[:, :3], self.seconds)

    @staticmethod
    def earth_fixed(positions_km, times_s):
        turned = (positions_km[:, 0] + 1j * positions_km[:, 1]) * np.exp(-1j * EARTH.rotation_rad_s * times_s)
        return np.column_stack([turned.real, turned.imag, positions_km[:, 2]])

    def beside_track(self, second, offset_km):
        """The place on the ground that far to the side of the track."""
        up = self.track_km[second] / np.linalg.norm(self.track_km[second])
        side = np.cross(up, self.track_km[second + 1] - self.track_km[second - 1])
        angle_rad = offset_km / EARTH.radius_km
        return EARTH.radius_km * (up * math.cos(angle_rad) + side / np.linalg.norm(side) * math.sin(angle_rad))

    def equip(self, half_angle_deg=2.5, paths=(), relays=(), stations_km=(), mask_deg=10.0, duration_s=10.0):
        """An environment, a spacecraft and its screens. A path is times and Earth-fixed positions, or a place."""

        def sites(paths):
            paths = [path if isinstance(path, tuple) else (np.zeros(1), path[None, :]) for path in paths]
            return build_sites(paths, 0.0, EARTH.rotation_rad_s, 0.0)

        top_km, masks = apsides_km(self.leg, 0.0)[1], np.full(len(stations_km), math.sin(math.radians(mask_deg)))
        arcs = build_arcs(relays, self.forces, self.span_s, top_km)
        receivers = Receivers(arcs, len(relays), sites(stations_km), masks, duration_s, 0.0)
        sky = build_sky(2458849.5, 0.0, EARTH.rotation_rad_s, self.span_s, False, False)
        no_limits = sensor_limits(None, None, None, None, None, False)
        sensor = SensorModel(Cone(math.radians(half_angle_deg)).cross_track(), 0.0, math.inf, no_limits, False, False)
        environment = Environment(self.forces, sky, sites(paths), receivers, sensor)
        limits = {"min_radius_km": EARTH.radius_km + 200, "max_impulse_m_s": 200.0, "min_impulse_gap_s": 3600.0}
        spacecraft = Spacecraft(self.mass_kg, 300.0, 3.0, self.drag_area_km2, **limits)
        screens = new_screens(environment, np.arange(len(paths)))
        update_crossings(environment, screens, self.leg["i_rad"], top_km, 0.5 * self.span_s)
        return environment, spacecraft, screens


@pytest.fixture(scope="session")
def fly():
    return Trial
