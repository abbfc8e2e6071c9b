"""`dynamics: zonal`: starts and drag fitted to SGP4, and plans under it."""

import math

import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

from overflight import api
from overflight.models.constants import DAY_S
from overflight.models.mean_orbit import mean_shape
from overflight.models.orbits import elements_from_state
from overflight.models.propagator.integrator import sample
from overflight.problems.observation.loading.drag import warnings_of_drag

EPOCH, EPOCH_JD = "2026-11-27", 2461371.5
TLES = {
    "WIDE-A": (
        "1 99001U 26900A   26330.31246541  .00000122  00000+0  63350-4 0  9991",
        "2 99001  98.5666  42.7844 0001211  93.4520 266.6801 14.30819936596911",
    ),
    "LAND-B": (
        "1 99004U 26900A   26330.18846195  .00000147  00000+0  42689-4 0  9999",
        "2 99004  98.2144  38.2494 0001053  88.0132 272.1187 14.57100447274591",
    ),
    "LOW-A": (
        "1 99005U 26900A   26330.22733429  .00005740  00000+0  94387-4 0  9996",
        "2 99005  87.3319 356.0490 0002814  87.5405 272.6179 15.52105284731364",
    ),
    "LOW-B": (
        "1 99006U 26900A   26329.53413532  .00077783  00000+0  17825-2 0  9995",
        "2 99006  53.1553 148.6929 0004666 233.3587 126.6990 15.42088830 61245",
    ),
}
GEOSTATIONARY = (
    "1 99010U 26900A   26330.50000000  .00000000  00000+0  00000+0 0  999",
    "2 99010   0.0400  80.0000 0002000 200.0000 100.0000  1.00271000 1000",
)


def with_bstar(name, field):
    first, second = TLES[name]
    return fix_checksum(first[:53] + field + first[61:]), second


@pytest.fixture
def zonal(written_campaign):
    def load(start, **keys):
        keys = {"epoch": EPOCH, "dynamics": "zonal", "tasks": [{"kind": "survey", "days": 7}]} | keys
        return api.load_campaign(written_campaign(start, **keys)).scenario

    return load


def flown(scenario, times_s, satellite=0):
    own = scenario.satellites[satellite]
    return sample(np.array(own.start), times_s, scenario.forces, own.drag_area_km2 / (own.dry_kg + own.fuel_kg), 10.0)


def from_sgp4_km(scenario, lines, days=7.0):
    """The greatest distance. SGP4's own frame is taken as ours, which adds up to 0.3 km of nutation."""
    times_s = np.linspace(0, days * DAY_S, 500)
    _, positions_km, _ = Satrec.twoline2rv(*lines).sgp4_array(np.full(500, EPOCH_JD), times_s / DAY_S)
    return np.linalg.norm(flown(scenario, times_s)[:, :3] - positions_km, axis=1).max()


@pytest.mark.parametrize("name", TLES)
def test_a_tle_stays_within_a_kilometre_of_sgp4_for_a_week(zonal, name):
    scenario = zonal({"tle": TLES[name]})
    assert from_sgp4_km(scenario, TLES[name]) < 1
    assert [*scenario.warnings, *warnings_of_drag(scenario)] == []
    assert from_sgp4_km(zonal({"tle": TLES[name]}, dynamics="j2"), TLES[name]) > 5


def test_an_area_that_is_given_is_kept_and_the_start_does_not_make_up_for_it(zonal):
    fitted, given = zonal({"tle": TLES["LOW-B"]}), zonal({"tle": TLES["LOW-B"], "drag_area_m2": 1})
    assert given.satellites[0].drag_area_km2 == pytest.approx(2.2e-6)
    assert given.satellites[0].start == fitted.satellites[0].start
    assert "Leave out drag_area_m2" in warnings_of_drag(given)[0]
    assert zonal({"tle": TLES["LOW-B"], "drag_area_m2": 1, "fit_drag": True}).satellites == fitted.satellites


def test_under_j2_a_drag_that_disagrees_is_warned_of_with_the_area_that_agrees(zonal, checked):
    scenario = zonal({"tle": TLES["LOW-B"]}, dynamics="j2")
    (warning,) = checked({"tle": TLES["LOW-B"]}, epoch=EPOCH, tasks=[{"kind": "survey", "days": 7}])["warnings"]
    assert "is that of 4.2 m²" in warning and "Set dynamics: zonal" in warning
    said_km = float(warning.split(" ends ")[1].split(" km behind")[0].replace(",", ""))
    assert said_km == pytest.approx(from_sgp4_km(scenario, TLES["LOW-B"]), rel=0.1)
    assert warnings_of_drag(zonal({"tle": TLES["LOW-B"], "drag_area_m2": 4.24}, dynamics="j2")) == []


def test_a_slightly_negative_drag_term_is_no_drag(zonal):
    lines = with_bstar("WIDE-A", "-50000-4")
    scenario = zonal({"tle": lines})
    assert (scenario.satellites[0].drag_area_km2, scenario.warnings) == (0, ())
    assert from_sgp4_km(scenario, lines) < 1


@pytest.mark.parametrize(
    ("name", "field", "warning"),
    [
        ("LOW-A", "-60000-3", "has a negative drag term, B* = -0.0006, as after a manoeuvre, so drag_area_m2, 1 m²"),
        ("WIDE-A", " 30000-1", "m²/kg, as after a manoeuvre or in a storm, so drag_area_m2, 1 m², is used"),
        ("LOW-A", " 70000-1", "drag_area_m2, 1 m², is used"),
    ],
)
def test_a_drag_term_that_is_no_guide_gives_way_to_the_area(zonal, name, field, warning):
    lines = with_bstar(name, field)
    scenario = zonal({"tle": lines})
    assert [warning in text for text in scenario.warnings] == [True]
    assert scenario.satellites[0].drag_area_km2 == pytest.approx(2.2e-6)
    assert from_sgp4_km(scenario, lines, days=0.0) < 5.5


def test_a_high_drag_is_fitted_to_a_shorter_track(zonal):
    lines = with_bstar("LOW-B", " 90000-2")
    scenario = zonal({"tle": lines})
    assert "SGP4 is a guide for only 48 hours" in scenario.warnings[0]
    assert from_sgp4_km(scenario, lines, days=2.0) < 2


def test_copies_share_the_fitted_drag_and_keep_their_distance(zonal):
    scenario, times_s = zonal({"tle": TLES["LOW-B"], "count": 2}), np.array([0.0, 3 * DAY_S])
    one, other = (flown(scenario, times_s, satellite)[:, :3] for satellite in (0, 1))
    assert np.linalg.norm(one + other, axis=1).max() < 60


def test_a_relay_is_fitted_too(zonal):
    def apart_km(dynamics):
        scenario = zonal(None, dynamics=dynamics, downlink={"storage": 1, "relays": [{"tle": GEOSTATIONARY}]})
        end = sample(np.array(scenario.downlink.relays[0].start), np.array([7 * DAY_S]), scenario.forces, 0.0, 60.0)
        return math.dist(end[0, :3], Satrec.twoline2rv(*GEOSTATIONARY).sgp4(EPOCH_JD + 7, 0.0)[1])

    assert apart_km("zonal") < 15 < 50 < apart_km("j2")


def test_mean_elements_are_fitted_as_their_tle_is(zonal):
    orbit = {"a_km": 7167.128, "e": 0.0001211, "i_deg": 98.5666, "raan_deg": 42.7844, "argp_deg": 93.452}
    orbit |= {"mean_anomaly_deg": 266.6801, "elements": "mean"}
    tle, typed = (
        flown(zonal(start | {"drag_area_m2": 0}, epoch="2026-11-26T07:29:57.011Z"), np.array([5 * DAY_S]))[0, :3]
        for start in ({"tle": TLES["WIDE-A"]}, {"orbit": orbit})
    )
    assert math.dist(tle, typed) < 0.5


def test_a_sun_synchronous_orbit_is_frozen_and_keeps_its_local_time(zonal):
    scenario = zonal({"sun_synchronous": {"height_km": 550, "ltan": "22:30"}, "drag_area_m2": 0})
    states = flown(scenario, np.array([0, 25, 50, 100]) * DAY_S)
    assert np.ptp([mean_shape(state, scenario.forces).apsides_km for state in states], axis=0).max() < 0.3
    first, last = (elements_from_state(scenario.planet.mu_km3_s2, state).raan_rad for state in states[[0, -1]])
    assert math.degrees((last - first) % math.tau) == pytest.approx(98.565, abs=0.02)


@pytest.mark.parametrize(
    ("start", "keys", "message"),
    [
        (None, {"dynamics": "zonal", "constants": {"j2": 0}}, "scenario.constants.j2: dynamics: zonal adds"),
        ({"orbit": {"a_km": 7000, "i_deg": 50}, "fit_drag": True}, {}, "fit_drag takes the drag from tle, omm or opm"),
    ],
)
def test_faults_of_the_keys(refused, start, keys, message):
    assert message in refused(start, **keys)


@pytest.mark.parametrize("algorithm", ["{name: beam, width: 4}", "exact"])
def test_a_plan_verifies_from_its_folder_and_only_under_its_own_dynamics(written_campaign, tmp_path, cli, algorithm):
    start = {"tle": TLES["LOW-B"], "sensor": {"half_angle_deg": 3}}
    path = written_campaign(start, epoch=EPOCH, dynamics="zonal")
    assert "m² × 2.2 on 100 kg dry, fitted to SGP4" in cli("check", path).stdout
    islands = f"search.islands=[{{count: 1, algorithm: {algorithm}}}]"
    run = api.run(api.load_campaign(path, [islands]), tmp_path / "run", rounds=1, jobs=1)
    assert run.verdict.figures["task1_targets_done"] == 1 and run.verdict.figures["fuel_kg"] > 0
    assert cli("verify", run.folder, "--campaign", run.folder).returncode == 0
    assert cli("verify", run.folder, "--campaign", path, "--set", "scenario.dynamics=j2").returncode == 1
