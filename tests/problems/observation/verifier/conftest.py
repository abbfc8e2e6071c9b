"""A small contest that is valid by construction: its targets, ships and relays are put under a track already flown."""

import dataclasses
import math

import numpy as np
import pytest

from overflight.models.constants import DAY_S
from overflight.models.earth import geodetic_latitude_rad
from overflight.models.orbits import state_from_elements
from overflight.models.propagator.integrator import coast
from overflight.models.sidereal import earth_fixed_from_mod
from overflight.models.sun import sun_direction
from overflight.optim.campaign import load_campaign
from overflight.problems.inputs.places import ListedPlace
from overflight.problems.observation.loading.scenario import revised
from overflight.problems.observation.loading.surface import Surface
from overflight.problems.observation.places import Route
from overflight.problems.observation.scenario import RelaySatellite, Station
from overflight.problems.observation.solution.file import write_rows
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.targets.geometry import sidereal_rad
from overflight.problems.observation.verifier.verdict import verify

STEP_S = 5.0


class Mission:
    """CTOC11's satellites and limits over three tasks of two days. Times are in seconds, satellites count from 1."""

    def __init__(self, contest):
        tasks = [
            dataclasses.replace(task, start_s=2 * n * DAY_S, end_s=2 * (n + 1) * DAY_S)
            for n, task in enumerate(contest.tasks)
        ]
        downlink = dataclasses.replace(contest.downlink, relays=())
        self.scenario = revised(contest, targets=(), routes=(), downlink=downlink, tasks=tuple(tasks))
        self.rows = []
        self.start(1)
        self.start(2, anomaly_rad=2.0)

    def change(self, **fields):
        self.scenario = revised(self.scenario, **fields)

    def change_limits(self, **fields):
        self.change(limits=dataclasses.replace(self.scenario.limits, **fields))
        own = {name: value for name, value in fields.items() if name != "max_total_fuel_kg"}
        satellites = self.scenario.satellites
        self.change(
            satellites=tuple(
                dataclasses.replace(one, limits=dataclasses.replace(one.limits, **own)) for one in satellites
            )
        )

    def change_tasks(self, **fields):
        self.change(tasks=tuple(dataclasses.replace(task, **fields) for task in self.scenario.tasks))

    def change_satellites(self, **fields):
        self.change(satellites=tuple(dataclasses.replace(one, **fields) for one in self.scenario.satellites))

    def change_sensors(self, **fields):
        self.change_satellites(sensor=dataclasses.replace(self.scenario.satellites[1].sensor, **fields))

    def start(self, satellite, height_km=350.0, e=0.0, i_rad=1.0, anomaly_rad=0.0, mass_kg=550.0):
        planet = self.scenario.planet
        a_km = (planet.radius_km + height_km) / (1 - e)
        state = state_from_elements(planet.mu_km3_s2, a_km, e, i_rad, 4.9, 0.0, anomaly_rad)
        self.rows = [row for row in self.rows if row.satellite != satellite]
        return self._add(satellite, Action.START, 0.0, state, mass_kg)

    def burn(self, satellite, time_s, along_m_s=0.0, across_m_s=0.0):
        state = self.state(satellite, time_s)
        along, across = _unit(state[3:]), _unit(np.cross(state[:3], state[3:]))
        impulse = (along_m_s * along + across_m_s * across) / 1000
        state[3:] += impulse
        mass_kg = self._last(satellite).mass_kg * math.exp(-math.hypot(*impulse) / (300 * 9.80665e-3))
        return self._add(satellite, Action.IMPULSE, time_s, state, mass_kg, impulse)

    def look(self, satellite, time_s, off_nadir_deg=0.0, target=None):
        """Look at `target`, or at a new one across the track: a ship, in a track task."""
        state = self.state(satellite, time_s)
        if target is None:
            nadir_rad, radius_km = math.radians(off_nadir_deg), self.scenario.planet.radius_km
            central_rad = math.asin(np.linalg.norm(state[:3]) / radius_km * math.sin(nadir_rad)) - nadir_rad
            tracking = any(task.kind == "track" and task.start_s < time_s for task in self.scenario.tasks)
            target = (self.add_ship if tracking else self.add_target)(*self._ground_deg(state, time_s, central_rad))
        return self._add(satellite, Action.LOOK, time_s, state, target=target)

    def transmit(self, satellite, time_s, range_km=50.0, closing_km_s=0.0, max_range_km=100.0):
        """Send to a new relay, which is that far above the satellite and moves with it."""
        state = self.state(satellite, time_s)
        up = _unit(state[:3])
        relay = state + np.concatenate([range_km * up, -closing_km_s * up])
        start, _ = coast(relay, -time_s, self.scenario.forces.without_drag(), 0.0, STEP_S)
        downlink, number = self.scenario.downlink, 1001 + len(self.scenario.downlink.relays)
        relays = (*downlink.relays, RelaySatellite(number, f"relay {number}", tuple(start), max_range_km))
        self.change(downlink=dataclasses.replace(downlink, relays=relays))
        return self._add(satellite, Action.TRANSMIT, time_s, state, target=number)

    def transmit_to_station(self, satellite, time_s, mask_deg):
        """Send to a new station, which is right under the satellite at the start."""
        state = self.state(satellite, time_s)
        station = Station(self._site(2001, "Dish", *self._ground_deg(state, time_s)), math.radians(mask_deg))
        self.change(downlink=dataclasses.replace(self.scenario.downlink, stations=(station,)))
        return self._add(satellite, Action.TRANSMIT, time_s, state, target=2001)

    def add_target(self, lon_deg, lat_deg, name=None, priority=1.0):
        number = len(self.scenario.targets) + 1
        site = self._site(number, name or f"target {number}", lon_deg, lat_deg, priority)
        self.change(targets=(*self.scenario.targets, site))
        return number

    def add_ship(self, lon_deg, lat_deg):
        number = 201 + len(self.scenario.routes)
        route = Route(number, f"ship {number}", ((lon_deg, lat_deg), (lon_deg + 30, lat_deg)), speed_km_s=0.0)
        self.change(routes=(*self.scenario.routes, route))
        return number

    def state(self, satellite, time_s):
        last = self._last(satellite)
        drag = self.scenario.satellites[satellite - 1].drag_area_km2 / last.mass_kg
        start = np.array(last.position_km + last.velocity_km_s)
        return coast(start, time_s - last.time_s, self.scenario.forces, drag, STEP_S)[0]

    def time_of_sun(self, satellite, after_s, elevation_deg):
        """The next time at which the Sun sinks through that elevation under the satellite, to a millisecond."""

        def is_higher(time_s):
            sine = _unit(self.state(satellite, time_s)[:3]) @ sun_direction(self.scenario.epoch_jd + time_s / DAY_S)
            return sine > math.sin(math.radians(elevation_deg))

        early_s = next(t for t in after_s + np.arange(0.0, 9e3, 200) if is_higher(t) and not is_higher(t + 200))
        for step_s in 100 / 2.0 ** np.arange(18):
            early_s += step_s * is_higher(early_s + step_s)
        return float(early_s)

    def edit(self, row, **fields):
        self.rows[self.rows.index(row)] = edited = row._replace(**fields)
        return edited

    def text(self):
        return write_rows(self.rows)

    def verdict(self):
        """Tasks with nothing to see are given a target, as every campaign has one."""
        if not self.scenario.targets:
            self.add_target(0.0, 0.0)
        if not self.scenario.routes:
            self.add_ship(0.0, 0.0)
        return verify(self.scenario, self.text())

    def assert_valid(self):
        verdict = self.verdict()
        assert (verdict.valid, verdict.faults) == (True, ())
        return verdict

    def assert_only_fault(self, row, rule):
        verdict = self.verdict()
        assert not verdict.valid
        assert [fault.split(": ")[:2] for fault in verdict.faults] == [[f"line {self.rows.index(row) + 1}", rule]]

    def _last(self, satellite):
        return next(row for row in reversed(self.rows) if row.satellite == satellite)

    def _add(self, satellite, action, time_s, state, mass_kg=None, impulse=(0.0, 0.0, 0.0), target=0):
        mass_kg = mass_kg or self._last(satellite).mass_kg
        row = Row(satellite, action, time_s, tuple(state[:3]), tuple(state[3:]), tuple(impulse), mass_kg, target)
        self.rows = sorted([*self.rows, row], key=lambda row: row.satellite)
        return row

    def _ground_deg(self, state, time_s, across_rad=0.0):
        direction = math.cos(across_rad) * _unit(state[:3]) + math.sin(across_rad) * _unit(
            np.cross(state[:3], state[3:])
        )
        x, y, z = earth_fixed_from_mod(direction, sidereal_rad(self.scenario, time_s))
        return math.degrees(math.atan2(y, x)), math.degrees(
            geodetic_latitude_rad(math.asin(z), self.scenario.flattening)
        )

    def _site(self, *place):
        return Surface(self.scenario.planet.radius_km, self.scenario.flattening).sites([ListedPlace(*place)])[0]


def _unit(vector):
    return vector / np.linalg.norm(vector)


@pytest.fixture(scope="session")
def contest():
    return load_campaign("ctoc11").scenario


@pytest.fixture
def mission(contest):
    return Mission(contest)
