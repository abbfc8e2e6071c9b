"""The limits of the two shipped sensor examples bind, and in the same places for the detector and the verifier."""

import re
from dataclasses import replace

import numpy as np
import pytest

from overflight.models.propagator.integrator import sample
from overflight.models.sidereal import mod_from_earth_fixed
from overflight.models.sky import build_sky, sensor_limits, sensor_works
from overflight.optim.campaign import load_campaign
from overflight.problems.observation.satellites import Sensor
from overflight.problems.observation.solution.file import SOLUTION_NAME, write_rows
from overflight.problems.observation.solution.rows import Action, Row

STEP_S = 10.0
NO_IMPULSE = (0.0, 0.0, 0.0)
RULES = {
    "min_sun_elevation_rad": "Sun",
    "max_sun_elevation_rad": "night",
    "min_moon_elevation_rad": "Moon elevation",
    "min_moon_lit_share": "Moon phase",
    "min_field_nt": "magnetic field",
}


@pytest.fixture(scope="module", params=["night-lights", "south-atlantic-anomaly"])
def campaign(request):
    """Without its margins, so that a look anywhere in the cone breaks no other rule."""
    return load_campaign(request.param, ["scenario.margins={}"])


def overflights(scenario):
    """A row for each pass of a target through the coasting satellite's cone, and the target's inertial normal then."""
    [satellite] = scenario.satellites
    mass_kg = satellite.dry_kg + satellite.fuel_kg
    times_s = np.arange(0.0, scenario.tasks[-1].end_s, STEP_S)
    drag = satellite.drag_area_km2 / mass_kg
    states = sample(np.array(satellite.start), times_s, scenario.forces, drag, STEP_S)
    angles_rad = scenario.sidereal_rad + scenario.planet.rotation_rad_s * times_s
    fixed_km = mod_from_earth_fixed(states[:, :3], -angles_rad)
    nadir = -fixed_km / np.linalg.norm(fixed_km, axis=1, keepdims=True)

    def row(index, action, target):
        position_km, velocity_km_s = map(tuple, states[index].reshape(2, 3).tolist())
        return Row(1, action, float(times_s[index]), position_km, velocity_km_s, NO_IMPULSE, mass_kg, target)

    found = []
    for target in scenario.targets:
        sight_km = target.position_km - fixed_km
        in_cone = np.vecdot(sight_km, nadir) > np.cos(satellite.sensor.field_of_view.half_angle_rad) * np.linalg.norm(
            sight_km, axis=1
        )
        seen = in_cone & (sight_km @ target.up < 0)
        for index in np.flatnonzero(seen[1:] & ~seen[:-1]) + 1:
            found.append((row(index, Action.LOOK, target.id), mod_from_earth_fixed(target.up, angles_rad[index])))
    return row(0, Action.START, 0), sorted(found, key=lambda look: look[0].time_s)


def test_the_tables_refuse_exactly_the_looks_that_the_verifier_refuses(campaign):
    scenario = campaign.scenario
    start, looks = overflights(scenario)
    sky = build_sky(
        scenario.epoch_jd, scenario.sidereal_rad, scenario.planet.rotation_rad_s, scenario.tasks[-1].end_s, True, True
    )
    refused = set()
    for key, rule in RULES.items():
        if (limit := getattr(scenario.satellites[0].sensor, key)) is not None:
            limits = sensor_limits(**dict.fromkeys(RULES) | {key: limit}, cautious=False)
            off = {row for row, up in looks if not sensor_works(sky, limits, row.time_s, tuple(up), row.position_km)}
            assert 0 < len(off) < len(looks), f"{key} does not bind"
            refused |= {(row, rule) for row in off}

    rows = [start, *(row for row, _ in looks)]
    text = write_rows(rows)
    first_line = len(text.splitlines()) - len(rows) + 1
    faults = campaign.family.verify(scenario, {SOLUTION_NAME: text}).faults
    named = [re.match(r"line (\d+): (.*?):", fault).groups() for fault in faults]
    assert {(rows[int(line) - first_line], rule) for line, rule in named} == refused

    allowed = [row for row in rows if row not in {row for row, _ in refused}]
    verdict = campaign.family.verify(scenario, {SOLUTION_NAME: write_rows(allowed)})
    assert verdict.valid
    assert verdict.score["total"] > 0


def test_the_planner_keeps_to_the_limits_and_would_break_them_if_it_did_not_know_them(campaign):
    family, scenario = campaign.family, campaign.scenario
    [satellite] = scenario.satellites
    unlimited = replace(satellite, sensor=Sensor(satellite.sensor.field_of_view))
    heedless = replace(scenario, fingerprint=f"{scenario.fingerprint} without limits", satellites=(unlimited,))

    verdict = family.verify(scenario, family.baseline(scenario))
    assert verdict.valid
    assert verdict.score["total"] > 0

    faults = family.verify(scenario, family.baseline(heedless)).faults
    assert faults
    assert {fault.split(": ")[1] for fault in faults} <= set(RULES.values())
