import json
import math
from datetime import UTC, datetime

import numpy as np
import pytest

from overflight.models.atmosphere import density_kg_km3, standard_atmosphere, table_heights_km
from overflight.models.constants import DAY_S
from overflight.models.orbits import elements_from_state, mean_from_true
from overflight.optim.campaign import load_campaign
from overflight.problems.errors import InputError
from overflight.problems.observation.loading.density import write_density
from overflight.problems.observation.loading.description import describe
from overflight.problems.observation.loading.scenario import scenario_from_dict
from overflight.problems.observation.satellites import FreeOrbit, Limits

ORBIT = "orbit: {a_km: 6878, e: 0.001, i_deg: 97.4, raan_deg: 40, argp_deg: 0, true_anomaly_deg: 0}"
SHORT = f"""\
problem: observation
scenario:
  epoch: 2026-03-01T00:00:00Z
  earth: wgs84
  targets: targets.csv
  satellites:
    - name: Scout-1
      {ORBIT}
      dry_kg: 120
      fuel_kg: 15
      isp_s: 220
      drag_area_m2: 1.2
      drag_coefficient: 2.2
      sensor: {{half_angle_deg: 10, min_sun_elevation_deg: 15}}
  limits: {{min_height_km: 300, max_impulse_m_s: 20, min_impulse_gap_h: 6}}
  tasks:
    - {{kind: survey, days: 7, objective: earliest}}
"""
TARGETS = "id,name,lon_deg,lat_deg\n1,Quito,-78.5,-0.2\n2,Cairo,31.2,30.0\n"
# Made up: a sun-synchronous orbit near 790 km, of 2026-02-28 12:00.
TLE = [
    "1 99001U 26001A   26059.50000000  .00000100  00000-0  50000-4 0  999",
    "2 99001  98.5700 135.0000 0001200  90.0000 270.0000 14.30800000  100",
]
RELAY = "{orbit: {a_km: 42164, i_deg: 0}}"


@pytest.fixture
def load(tmp_path):
    """The short campaign, with some text replaced, keys added to its scenario, and files beside it."""

    def loaded(replace=("", ""), add="", **files):
        for name, text in ({"targets": TARGETS} | files).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        assert replace[0] in SHORT
        (tmp_path / "c.yaml").write_text(f"{SHORT.replace(*replace)}  {add}\n", encoding="utf-8")
        return load_campaign(tmp_path / "c.yaml")

    return loaded


def refusal(load, *arguments, **options):
    with pytest.raises(InputError) as caught:
        load(*arguments, **options)
    return str(caught.value)


def density_table(factor=1.0, header="height_km,density_kg_km3", rows=slice(None)):
    air = standard_atmosphere()
    pairs = zip(table_heights_km(air)[rows], air.density_kg_km3[rows] * factor, strict=True)
    return header + "\n" + "".join(f"{height_km},{density}\n" for height_km, density in pairs)


class TestCampaigns:
    def test_the_short_campaign_and_its_defaults(self, load):
        scenario = load().scenario
        (satellite,), (task,) = scenario.satellites, scenario.tasks
        assert elements_from_state(scenario.planet.mu_km3_s2, np.array(satellite.start))[:4] == pytest.approx(
            (6878, 0.001, math.radians(97.4), math.radians(40))
        )
        assert (satellite.exhaust_km_s, satellite.drag_area_km2) == pytest.approx((2.157463, 2.64e-6))
        assert scenario.limits == Limits(300, math.inf, 0.02, 6 * 3600, 1200, math.inf)
        assert (task.end_s, scenario.downlink, scenario.time_factor) == (7 * DAY_S, None, 1)
        assert np.linalg.norm(scenario.targets[1].position_km) == pytest.approx(6372.824, abs=1e-3)

    def test_ctoc11_has_the_contests_model(self):
        scenario = load_campaign("ctoc11").scenario
        assert scenario.planet == (398600.4415, 6378.137, 1.0826269e-3, 7.2921158553e-5)
        assert (scenario.epoch_jd, scenario.flattening) == (2458849.5, 0)
        assert scenario.sidereal_rad == pytest.approx(1.747455428309031, abs=1e-10)
        assert scenario.limits == Limits(200, 500, 0.1, DAY_S / 2, 1200, math.inf)
        assert [satellite.start for satellite in scenario.satellites] == [FreeOrbit((350.0, 350.0))] * 2
        assert [task.end_s / DAY_S for task in scenario.tasks] == [60, 180, 240]
        assert [place.id for place in scenario.targets + scenario.routes] == list(range(1, 206))
        for number, relay in enumerate(scenario.downlink.relays):
            a_km, e, *angles = elements_from_state(scenario.planet.mu_km3_s2, np.array(relay.start))
            assert (relay.id, relay.max_range_km, a_km, e) == pytest.approx((1001 + number, 100, 16763, 0.5957))
            assert np.exp(1j * np.array(angles)) == pytest.approx(np.exp(1j * np.radians([63.4, 90 * number, 270, 0])))
        assert describe(scenario)["warnings"] == []

    def test_task1_is_ctoc11_cut_short_with_a_limit_on_fuel(self):
        whole, first = (load_campaign(name).scenario for name in ("ctoc11", "ctoc11-task1"))
        for field in ("epoch", "planet", "targets", "satellites", "downlink", "look_score"):
            assert getattr(first, field) == getattr(whole, field)
        assert first.tasks == whole.tasks[:1]
        assert vars(first.limits) == vars(whole.limits) | {"max_total_fuel_kg": 276}

    def test_ctoc11_takes_a_list_whose_ids_are_also_ships_and_relays(self, tmp_path):
        (tmp_path / "many.csv").write_text("lon,lat\n" + "".join(f"{n / 10},{n % 50}\n" for n in range(1100)))
        scenario = load_campaign("ctoc11", [f"scenario.targets={tmp_path / 'many.csv'}"]).scenario
        assert (scenario.targets[-1].id, scenario.routes[0].id, scenario.downlink.relays[0].id) == (1100, 201, 1001)

    def test_settings_survive_being_written_out(self, load):
        stations = "stations: [{lon_deg: 15, lat_deg: 78}]"
        campaign = load((ORBIT, f"tle: {TLE}"), f"downlink: {{storage: 5, relays: [{RELAY}], {stations}}}")
        assert scenario_from_dict(campaign.settings.model_dump(mode="json")) == campaign.scenario

    def test_the_fingerprint_follows_every_input(self, load):
        scenarios = [
            load().scenario,
            load(("fuel_kg: 15", "fuel_kg: 16")).scenario,
            load(targets=TARGETS.replace("31.2", "31.3")).scenario,
            load(add="atmosphere: air.csv", air=density_table(1.01)).scenario,
        ]
        assert len(set(scenarios)) == 4 and load().scenario == scenarios[0]

    @pytest.mark.parametrize("epoch", ["2026-03-01", "2026-03-01 00:00:00 UTC", "2026-03-01T08:00:00+08:00"])
    def test_ways_to_write_the_epoch(self, load, epoch):
        assert load(("2026-03-01T00:00:00Z", epoch)).scenario.epoch == datetime(2026, 3, 1, tzinfo=UTC)

    def test_wgs84_turns_by_ut1_and_the_sphere_by_utc(self, load):
        at = ("2026-03-01T00:00:00Z\n  earth: wgs84", "2022-03-24T12:00:00Z\n  earth: {}")
        wgs84, sphere = (load((at[0], at[1].format(earth))).scenario for earth in ("wgs84", "sphere"))
        assert (wgs84.sidereal_rad - sphere.sidereal_rad) / 7.292116e-5 == pytest.approx(-0.1004, abs=1e-3)

    @pytest.mark.filterwarnings("error")
    def test_an_epoch_past_the_tables_is_a_warning_of_the_scenario(self, load):
        assert any("UT1" in warning for warning in load(("2026-03", "2060-03")).scenario.warnings)

    def test_the_time_factor(self, load):
        dates = "time_factor: {opens: 2020-09-20, closes: 2020-10-20, submitted: 2020-10-10}"
        assert load(add=dates).scenario.time_factor == pytest.approx(1.1)


class TestOrbits:
    @pytest.mark.parametrize("form", ["tle: {}", "orbit: {{tle: {}}}"])
    @pytest.mark.parametrize("lines", [TLE, ["SCOUT", *TLE], "\n".join(TLE)])
    def test_ways_to_give_a_tle(self, load, form, lines):
        scenario = load((ORBIT, form.format(json.dumps(lines)))).scenario
        a_km, _, i_rad, *_ = elements_from_state(scenario.planet.mu_km3_s2, np.array(scenario.satellites[0].start))
        assert (a_km, math.degrees(i_rad)) == (pytest.approx(7165, abs=10), pytest.approx(98.57, abs=0.02))

    def test_a_tle_some_days_old_gets_a_warning(self, load):
        (warning,) = load((ORBIT, f"tle: {json.dumps(TLE).replace('26059', '26049')}")).scenario.warnings
        assert "Scout-1" in warning and "10.5 days before" in warning

    def test_a_mean_anomaly(self, load):
        scenario = load(("true_anomaly_deg: 0", "mean_anomaly_deg: 90")).scenario
        elements = elements_from_state(scenario.planet.mu_km3_s2, np.array(scenario.satellites[0].start))
        assert mean_from_true(elements.true_anomaly_rad, elements.e) == pytest.approx(math.pi / 2)

    def test_free_orbits_share_a_plane_only_by_label(self, load):
        block = load().settings.model_dump()
        block["satellites"] = [
            block["satellites"][0] | {"name": None, "orbit": None, "free_orbit": {"height_km": 500, "plane": plane}}
            for plane in (None, "a", None, "a")
        ]
        assert [satellite.start.plane for satellite in scenario_from_dict(block).satellites] == [0, 1, 2, 1]
        block["satellites"][3]["free_orbit"]["i_deg"] = 60
        with pytest.raises(InputError, match="need the same i_deg"):
            scenario_from_dict(block)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("a_km: 6878", "a_km: 500", 8, "inside the Earth"),
        ("e: 0.001", "e: 0.09", 8, "119.2 km inside the Earth"),
        ("a_km: 6878", "a_km: 6550", 8, "supported range of heights starts at 200 km"),
        ("a_km: 6878", "a_km: 6650", 8, "below limits.min_height_km"),
        ("a_km: 6878", "a_km: 7900", 8, "supported range of heights ends at 1,500 km"),
        ("a_km: 6878", "a_km: 6878000", 8, "metres"),
        ("a_km: 6878, e: 0.001", "a_km: 7800, e: 0.11", 8, "supported range of eccentricities"),
        ("argp_deg: 0", "mean_anomaly_deg: 0", 8, "not both"),
        (ORBIT, "free_orbit: {height_km: 2000}", 8, "supported range of heights"),
        (ORBIT, "", 7, "exactly one of orbit, tle, free_orbit"),
        (ORBIT, f"tle: {json.dumps(TLE).replace('26059', '24059')}", 8, "731.5 days before the campaign's epoch"),
        (ORBIT, f"tle: {json.dumps(TLE[:1])}", 8, "a TLE is two lines"),
        ("half_angle_deg: 10", "half_angle_deg: 95", 14, "supported range of half angles"),
        ("half_angle_deg: 10", "half_angle_deg: 10, max_sun_elevation_deg: -5", 14, "both above 15° and below -5°"),
        ("drag_area_m2: 1.2", "drag_area_m2: 12000", 12, "m²/kg"),
        ("gap_h: 6", "gap_h: 0.5", 15, "supported range of impulse spacings"),
        ("min_height_km: 300", "min_height_km: 300, max_look_height_km: 250", 15, "no room"),
        ("2026-03-01T00:00:00Z", "2461100.5", 3, "not a date"),
        ("2026-03-01T00:00:00Z", "1026-03-01", 3, "outside the supported range"),
        ("kind: survey", "kind: track", 17, "needs a file of routes"),
        ("kind: survey", "kind: revisit", 17, "needs interval_days"),
        ("kind: survey", "kind: revisit, interval_days: 8", 17, "does not fit"),
        ("kind: survey", "kind: survey, interval_days: 2", 17, "belong to a revisit task"),
        ("earliest}", "earliest}\n    - {kind: survey, days: 999}", 18, "would last 1006 days"),
        ("earth: wgs84", "constants: {mu_km3_s2: 3.986e14}", 4, "410000"),
        ("earth: wgs84", "downlink: {storage: 5}", 4, "needs relays or stations"),
        ("earth: wgs84", "downlink: {storage: 5, stations: [{lon_deg: 5, lat_deg: 95}]}", 4, "lat_deg"),
        ("earth: wgs84", f"downlink: {{storage: 5, relays: [{RELAY.replace('42164', '6400')}]}}", 4, "perigee"),
    ],
)
def test_a_bad_key_is_refused_with_its_file_line_and_cause(load, old, new, line, cause):
    message = refusal(load, (old, new))
    assert f"c.yaml, line {line}, scenario." in message
    assert cause in message.replace("410,000", "410000")


@pytest.mark.parametrize(
    ("row", "cause"), [("3,Tokyo,35.7,139.7", "swap"), ("3,Nowhere,,10", "empty"), ("2,Again,10,10", "duplicate id")]
)
def test_a_bad_target_is_refused_with_its_file_line_and_cause(load, row, cause):
    message = refusal(load, targets=f"{TARGETS}{row}\n")
    assert "targets.csv, line 4" in message and cause in message


def test_targets_that_nobody_wants_are_refused(load):
    assert "priority" in refusal(load, targets="lon,lat,priority\n1,2,0\n")


class TestDownlink:
    def test_receivers_without_ids_get_free_ones(self, load):
        stations = "[{id: 1001, lon_deg: 350, lat_deg: 1}, {lon_deg: 2, lat_deg: 3, min_elevation_deg: 0}]"
        downlink = load(add=f"downlink: {{storage: 5, relays: [{RELAY}], stations: {stations}}}").scenario.downlink
        assert [relay.id for relay in downlink.relays] == [1002]
        assert [(s.site.id, s.site.lon_deg, round(math.degrees(s.min_elevation_rad))) for s in downlink.stations] == [
            (1001, -10, 10),
            (1003, 2, 0),
        ]

    def test_stations_from_a_file_follow_the_relays_and_may_not_clash(self, load):
        block = f"downlink: {{storage: 5, relays: [{RELAY}], stations: dishes.csv}}"
        (station,) = load(add=block, dishes="name,lon,lat\nSvalbard,15.4,78.2\n").scenario.downlink.stations
        assert (station.site.id, station.site.name) == (1002, "Svalbard")
        assert "dishes.csv, line 2: duplicate id" in refusal(load, add=block, dishes="id,lon,lat\n1001,15.4,78.2\n")


class TestDensityTables:
    @pytest.mark.parametrize("factor", [1.0, math.pi, 0.0])
    def test_the_runs_copy_reads_back_exactly(self, load, factor):
        scenario = load(add="atmosphere: air.csv", air=density_table(factor)).scenario
        text = write_density(scenario.forces.atmosphere)
        assert text.startswith("height_km,density_kg_km3\n0.0,") and text.count("\n") == 2002
        assert load(add="atmosphere: air.csv", air=text).scenario == scenario

    def test_uneven_rows_in_any_order_stay_linear_between_them(self, load):
        table = "Altitude (km);Density\n500;0,0005\n300;0,02\n200;0,25\n"
        air = load(add="atmosphere: air.csv", air=table).scenario.forces.atmosphere
        assert density_kg_km3(air, np.array([250.0, 400.0, 501.0])) == pytest.approx([0.135, 0.01025, 0])

    @pytest.mark.parametrize("header", ["height_km,density_kg_km3", "height,density"])
    def test_a_table_in_kg_m3_that_does_not_say_so_is_refused(self, load, header):
        message = refusal(load, add="atmosphere: air.csv", air=density_table(1e-9, header))
        assert "air.csv, line" in message and "seems to be in kg/m³" in message

    @pytest.mark.parametrize(
        ("table", "cause"),
        [
            ("h,rho\n200,0.25\n200,0.25\n", "line 3"),
            ("h,rho\n200,0.25\n300,-1\n", "negative"),
            ("h,rho\n200000,0.25\n300000,0.02\n", "metres"),
            (density_table(rows=slice(0, 170)), "must run from 200 km"),
        ],
        ids=["twice", "negative", "metres", "too low"],
    )
    def test_other_faults(self, load, table, cause):
        assert cause in refusal(load, add="atmosphere: air.csv", air=table)


class TestWarnings:
    def warnings(self, *arguments, load, **options):
        return describe(load(*arguments, **options).scenario)["warnings"]

    def test_check_shows_the_targets_as_json(self, load):
        shown = json.loads(json.dumps(describe(load().scenario), allow_nan=False))
        assert shown["targets"][1] == {
            "id": 2,
            "name": "Cairo",
            "lon_deg": 31.2,
            "lat_deg": 30.0,
            "height_km": 0.0,
            "priority": 1.0,
        }
        assert shown["warnings"] == []

    def test_latitude(self, load):
        (warning,) = self.warnings(("i_deg: 97.4", "i_deg: 20"), load=load)
        assert "beyond the latitude" in warning and warning.endswith(": Cairo (2).")

    def test_a_dawn_dusk_orbit_never_has_the_sun_high(self, load):
        (warning,) = self.warnings(("raan_deg: 40", "raan_deg: 72"), load=load)
        assert "never lit" in warning and warning.endswith(": Quito (1), Cairo (2).")

    def test_no_full_moon_in_the_period(self, load):
        sensor = "min_sun_elevation_deg: 15", "min_moon_lit_percent: 90"
        assert self.warnings(sensor, load=load) == []
        block = load(sensor).settings.model_dump() | {"epoch": "2026-03-15"}
        assert "never lit" in describe(scenario_from_dict(block))["warnings"][0]

    def test_the_south_atlantic_anomaly(self, load):
        sensor, targets = ("min_sun_elevation_deg: 15", "min_field_nt: 23000"), f"{TARGETS}3,Asunción,-57.6,-25.3\n"
        (warning,) = self.warnings(sensor, load=load, targets=targets)
        assert "magnetic field" in warning and warning.endswith(": Asunción (3).")

    def test_a_station_that_no_orbit_passes(self, load):
        polar = "downlink: {storage: 5, stations: [{lon_deg: 15, lat_deg: 78}]}"
        assert self.warnings(add=polar, load=load) == []
        assert any("no downlink" in text for text in self.warnings(("i_deg: 97.4", "i_deg: 40"), polar, load=load))
