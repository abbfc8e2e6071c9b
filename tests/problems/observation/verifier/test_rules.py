"""Each rule is kept by a hair in one solution, and is the only one broken in another."""

import dataclasses
import math

import numpy as np
import pytest

from overflight.models.constants import DAY_S
from overflight.models.earth import WGS84_FLATTENING
from overflight.models.field import field_strength_nt
from overflight.models.moon import moon_elevation_rad, moon_lit_share
from overflight.models.sidereal import earth_fixed_from_mod
from overflight.problems.observation.satellites import FreeOrbit
from overflight.problems.observation.targets.geometry import sidereal_rad
from overflight.problems.observation.verifier.faults import Rule
from overflight.problems.observation.verifier.verdict import verify

OPTICAL, INFRARED = 1, 2
kept_and_broken = pytest.mark.parametrize("broken", [False, True], ids=["kept", "broken"])


def judge(mission, broken, row, rule):
    if broken:
        mission.assert_only_fault(row, rule)
    else:
        mission.assert_valid()


def nudged(vector, size):
    return (vector[0] + size, *vector[1:])


def test_every_rule_is_in_the_manual(checkout):
    page = (checkout / "docs/reference/solution-file.md").read_text(encoding="utf-8")
    assert [rule for rule in Rule if f"| `{rule}` |" not in page] == []


class TestLayout:
    def test_rows_are_numbered_from_one(self, mission):
        mission.burn(INFRARED, 10.0)
        mission.assert_valid()
        faults = verify(mission.scenario, mission.text().replace("\n2 2 0", "\n7 2 0")).faults
        assert faults == ("line 2: numbering: rows are numbered 1, 2, 3 and so on, and row 2 has 7",)

    def test_a_row_has_fifteen_columns(self, mission):
        (fault,) = verify(mission.scenario, mission.text().removesuffix(" 0\n")).faults
        assert fault.startswith("line 2: format: expected 15 columns")

    def test_every_satellite_is_there(self, mission):
        del mission.rows[1]
        assert mission.verdict().faults == ("satellites: satellite 2, Infrared, has no start row",)

    def test_no_other_satellite_is_there(self, mission):
        mission.assert_only_fault(mission.edit(mission.burn(INFRARED, 10.0), satellite=3), "satellites")

    def test_satellites_come_one_after_the_other(self, mission):
        mission.rows.reverse()
        mission.assert_only_fault(mission.rows[1], "order")

    def test_time_runs_forwards(self, mission):
        mission.burn(OPTICAL, DAY_S)
        mission.assert_only_fault(mission.burn(OPTICAL, 10.0), "order")

    @kept_and_broken
    def test_actions_at_one_instant_come_in_order(self, mission, broken):
        actions = (mission.transmit, mission.burn) if broken else (mission.burn, mission.transmit)
        rows = [action(OPTICAL, 10.0) for action in actions]
        judge(mission, broken, rows[1], "order")

    def test_there_are_four_actions(self, mission):
        mission.assert_only_fault(mission.edit(mission.burn(OPTICAL, 10.0), action=-1), "action")

    @kept_and_broken
    def test_nothing_happens_after_the_last_task(self, mission, broken):
        judge(mission, broken, mission.burn(OPTICAL, 6 * DAY_S + 1e-3 * broken), "mission end")

    def test_only_an_impulse_row_has_an_impulse(self, mission):
        row = mission.edit(mission.transmit(OPTICAL, 10.0), impulse_km_s=(1e-9, 0.0, 0.0))
        mission.assert_only_fault(row, "unused columns")

    def test_an_impulse_row_has_no_target(self, mission):
        mission.assert_only_fault(mission.edit(mission.burn(OPTICAL, 10.0), target=1), "unused columns")


class TestStart:
    @pytest.mark.parametrize("fields", [{"action": 1}, {"time_s": 1.0}, {"mass_kg": 550.002}, {"mass_kg": 549.998}])
    def test_the_first_row_is_a_start_at_the_epoch_with_full_tanks(self, mission, fields):
        mission.assert_only_fault(mission.edit(mission.rows[0], **fields), "start")

    def test_a_satellite_starts_once(self, mission):
        mission.assert_only_fault(mission.edit(mission.burn(OPTICAL, 10.0), action=0), "start")

    @kept_and_broken
    def test_the_height_is_350_km(self, mission, broken):
        judge(mission, broken, mission.start(INFRARED, height_km=350.0011 if broken else 350.0009), "start orbit")

    @kept_and_broken
    def test_the_orbit_is_circular(self, mission, broken):
        judge(mission, broken, mission.start(INFRARED, e=3e-7 if broken else 2e-7), "start orbit")

    @kept_and_broken
    def test_both_start_in_one_plane(self, mission, broken):
        judge(mission, broken, mission.start(INFRARED, i_rad=1 + (1.1e-6 if broken else 0.9e-6)), "start plane")

    @pytest.mark.parametrize(
        ("i_rad", "raan_rad", "broken"), [(1.0, 4.9, False), (1.001, None, True), (None, 5.0, True)]
    )
    def test_what_the_campaign_fixes_of_a_free_plane_holds(self, mission, i_rad, raan_rad, broken):
        optical, infrared = mission.scenario.satellites
        start = FreeOrbit((350.0, 350.0), (i_rad or 0.0, i_rad or math.pi), raan_rad, 1)
        mission.change(satellites=(optical, dataclasses.replace(infrared, start=start)))
        judge(mission, broken, mission.rows[1], "start plane")

    @kept_and_broken
    def test_a_given_orbit_is_the_start(self, mission, broken):
        row = mission.start(INFRARED)
        mission.change_satellites(start=row.position_km + row.velocity_km_s)
        row = mission.edit(row, position_km=nudged(row.position_km, 1.1e-3 if broken else 0.9e-3))
        judge(mission, broken, row, "start orbit")


class TestFlight:
    @kept_and_broken
    @pytest.mark.parametrize(("column", "tolerance"), [("position_km", 1e-3), ("velocity_km_s", 1e-6)])
    def test_a_row_follows_from_the_one_before(self, mission, broken, column, tolerance):
        row = mission.burn(OPTICAL, DAY_S, along_m_s=20)
        row = mission.edit(row, **{column: nudged(getattr(row, column), tolerance * (1.1 if broken else 0.9))})
        judge(mission, broken, row, "dynamics")

    @pytest.mark.parametrize("force", ["J2", "drag"])
    def test_no_force_is_left_out(self, mission, force):
        true = mission.scenario
        if force == "J2":
            mission.change(forces=true.forces._replace(planet=true.planet._replace(j2=0.0)))
        else:
            mission.change_satellites(drag_area_km2=0.0)
        row = mission.burn(OPTICAL, 3000.0)
        mission.scenario = true
        mission.assert_only_fault(row, "dynamics")

    @kept_and_broken
    def test_an_impulse_costs_its_fuel(self, mission, broken):
        row = mission.burn(OPTICAL, 10.0, along_m_s=50)
        judge(mission, broken, mission.edit(row, mass_kg=row.mass_kg + (1.1e-3 if broken else 0.9e-3)), "mass")

    def test_the_fuel_follows_from_the_impulses_whatever_the_rows_say(self, mission):
        row = mission.burn(OPTICAL, 10.0, along_m_s=50)
        mission.edit(row, mass_kg=row.mass_kg + 0.9e-3)
        assert mission.assert_valid().figures["fuel_kg"] == pytest.approx(550 - row.mass_kg, abs=1e-9)

    @kept_and_broken
    def test_only_fuel_is_burnt(self, mission, broken):
        row = mission.burn(OPTICAL, 10.0, along_m_s=50)
        dry_kg = row.mass_kg + 1e-6 * broken
        mission.change_satellites(dry_kg=dry_kg, fuel_kg=550 - dry_kg)
        judge(mission, broken, row, "dry mass")

    @kept_and_broken
    def test_the_satellites_share_a_limit_on_fuel(self, mission, broken):
        rows = [mission.burn(INFRARED, 10.0, along_m_s=50), mission.burn(OPTICAL, 20.0, along_m_s=50)]
        mission.change_limits(max_total_fuel_kg=sum(550 - row.mass_kg for row in rows) - 1e-6 * broken)
        judge(mission, broken, rows[1], "total fuel")

    @kept_and_broken
    def test_an_impulse_is_at_most_100_m_s(self, mission, broken):
        row = mission.burn(OPTICAL, 10.0, along_m_s=60, across_m_s=80.0001 if broken else 79.9999)
        judge(mission, broken, row, "impulse size")

    @kept_and_broken
    @pytest.mark.parametrize("along_m_s", [0, 5])
    def test_impulses_are_half_a_day_apart_even_if_zero(self, mission, broken, along_m_s):
        mission.burn(OPTICAL, 10.0, along_m_s)
        judge(mission, broken, mission.burn(OPTICAL, 10 + DAY_S / 2 - 1e-3 * broken, along_m_s), "impulse gap")

    @kept_and_broken
    def test_the_height_is_200_km_also_between_rows(self, mission, broken):
        mission.burn(OPTICAL, 0.0, along_m_s=-43 if broken else -39)
        row = mission.transmit(OPTICAL, 5400.0)
        assert math.hypot(*row.position_km) > 6378 + 340
        judge(mission, broken, row, "minimum height")


class TestLooks:
    @kept_and_broken
    def test_the_cone_is_2_5_degrees(self, mission, broken):
        row = mission.look(INFRARED, 1000.0, off_nadir_deg=2.50001 if broken else 2.49999)
        mission.transmit(INFRARED, 2000.0)
        judge(mission, broken, row, "cone")

    def test_the_cone_does_not_reach_through_the_earth(self, mission):
        mission.look(INFRARED, 1000.0)
        below = mission.scenario.targets[0]
        row = mission.look(INFRARED, 1000.0, target=mission.add_target(below.lon_deg - 180, -below.lat_deg))
        mission.transmit(INFRARED, 2000.0)
        mission.assert_only_fault(row, "cone")

    @kept_and_broken
    def test_a_target_on_the_ellipsoid_is_not_where_it_is_on_a_sphere(self, mission, broken):
        mission.change(flattening=WGS84_FLATTENING)
        row = mission.look(INFRARED, 100.0)
        mission.transmit(INFRARED, 2000.0)
        if broken:
            (site,) = mission.scenario.targets
            mission.change(flattening=0.0, targets=())
            mission.add_target(site.lon_deg, site.lat_deg)
        judge(mission, broken, row, "cone")

    @kept_and_broken
    def test_a_ship_is_seen_where_it_has_sailed_to(self, mission, broken):
        time_s = 4 * DAY_S + 1000
        row = mission.look(INFRARED, time_s)
        mission.transmit(INFRARED, time_s + 100)
        (ship,) = mission.scenario.routes
        lon_deg, lat_deg = ship.waypoints_lon_lat_deg[0]
        sailed_deg = math.degrees(0.01 * time_s / 6378.137) * (not broken)
        start = (lon_deg, lat_deg - math.copysign(sailed_deg, lat_deg))
        waypoints = (start, (lon_deg, math.copysign(85, lat_deg)))
        mission.change(routes=(dataclasses.replace(ship, waypoints_lon_lat_deg=waypoints, speed_km_s=0.01),))
        judge(mission, broken, row, "cone")

    @kept_and_broken
    @pytest.mark.parametrize("side", [-1, 1], ids=["last", "first"])
    def test_a_track_is_seen_only_within_its_times(self, mission, broken, side):
        time_s = 4 * DAY_S + 1000
        row = mission.look(INFRARED, time_s)
        mission.transmit(INFRARED, time_s + 100)
        (ship,) = mission.scenario.routes
        times_s = tuple(sorted((time_s + side * 0.001 * broken, time_s + side * 500)))
        halted = ship.waypoints_lon_lat_deg[:1] * 2
        mission.change(routes=(dataclasses.replace(ship, waypoints_lon_lat_deg=halted, times_s=times_s),))
        judge(mission, broken, row, "target time")

    @kept_and_broken
    def test_a_look_is_from_500_km_at_most_though_the_orbit_climbs_higher(self, mission, broken):
        mission.burn(INFRARED, 0.0, along_m_s=60)
        row = mission.look(INFRARED, 2800.0 if broken else 5600.0)
        mission.transmit(INFRARED, 6000.0)
        judge(mission, broken, row, "look height")

    @pytest.mark.parametrize(("satellite", "sun_deg"), [(OPTICAL, 20.001), (OPTICAL, 19.999), (INFRARED, -30)])
    def test_only_the_optical_satellite_needs_the_sun_at_20_degrees(self, mission, satellite, sun_deg):
        row = mission.look(satellite, mission.time_of_sun(satellite, 0.0, sun_deg))
        mission.transmit(satellite, row.time_s + 100)
        judge(mission, sun_deg == 19.999, row, "Sun")

    @kept_and_broken
    def test_a_night_sensor_needs_the_sun_low(self, mission, broken):
        mission.change_sensors(max_sun_elevation_rad=math.radians(-12))
        row = mission.look(INFRARED, mission.time_of_sun(INFRARED, 0.0, -11.999 if broken else -12.001))
        mission.transmit(INFRARED, row.time_s + 100)
        judge(mission, broken, row, "night")

    @kept_and_broken
    @pytest.mark.parametrize("rule", ["Moon elevation", "Moon phase", "magnetic field"])
    def test_the_limits_on_the_moon_and_the_field(self, mission, broken, rule):
        row = mission.look(INFRARED, 30000.0)
        mission.transmit(INFRARED, 31000.0)
        scenario, position_km, excess = mission.scenario, np.array(row.position_km), 1e-6 if broken else -1e-6
        jd = scenario.epoch_jd + row.time_s / DAY_S
        if rule == "Moon elevation":
            elevation_rad = moon_elevation_rad(jd, position_km / np.linalg.norm(position_km))
            mission.change_sensors(min_moon_elevation_rad=elevation_rad + excess)
        elif rule == "Moon phase":
            mission.change_sensors(min_moon_lit_share=moon_lit_share(jd) + excess)
        else:
            earth_fixed_km = earth_fixed_from_mod(position_km, sidereal_rad(scenario, row.time_s))
            mission.change_sensors(min_field_nt=field_strength_nt(scenario.epoch_jd, earth_fixed_km) + excess)
        judge(mission, broken, row, rule)

    def test_an_overflight_counts_once(self, mission):
        first = mission.look(INFRARED, 1000.0)
        second = mission.look(INFRARED, 1001.0, target=first.target)
        mission.transmit(INFRARED, 2000.0)
        mission.assert_only_fault(second, "look gap")

    def test_both_satellites_may_list_one_target_at_one_instant(self, mission):
        mission.start(INFRARED)
        first = mission.look(OPTICAL, 10.0)
        mission.look(INFRARED, 10.0, target=first.target)
        for satellite in (OPTICAL, INFRARED):
            mission.transmit(satellite, 100.0)
        mission.assert_valid()

    @pytest.mark.parametrize(("day", "target"), [(0.1, 201), (3.9, 201), (4.1, 1), (0.1, 0), (0.1, 1001)])
    def test_each_task_has_its_own_targets(self, mission, day, target):
        row = mission.look(INFRARED, day * DAY_S, target=target)
        mission.transmit(INFRARED, row.time_s + 100)
        mission.assert_only_fault(row, "target")

    def test_a_ship_and_a_target_may_share_any_id(self, mission):
        for day in (0.1, 4.1):
            mission.edit(mission.look(INFRARED, day * DAY_S), target=0)
            mission.transmit(INFRARED, day * DAY_S + 100)
        (site,), (ship,) = mission.scenario.targets, mission.scenario.routes
        mission.change(targets=(dataclasses.replace(site, id=0),), routes=(dataclasses.replace(ship, id=0),))
        assert mission.assert_valid().merit[1] == 2


class TestDownlink:
    @kept_and_broken
    def test_storage_holds_30_looks(self, mission, broken):
        mission.look(INFRARED, 10.0)
        mission.transmit(INFRARED, 20.0)
        rows = [mission.look(INFRARED, 100.0 + n) for n in range(30 + broken)]
        mission.transmit(INFRARED, 200.0)
        judge(mission, broken, rows[-1], "storage")

    def test_every_look_is_delivered_by_its_own_satellite(self, mission):
        row = mission.look(INFRARED, 10.0)
        mission.transmit(OPTICAL, 20.0)
        mission.assert_only_fault(row, "delivery")

    @kept_and_broken
    @pytest.mark.parametrize("end_day", [2, 4, 6])
    def test_a_transmission_ends_within_the_task(self, mission, broken, end_day):
        mission.look(INFRARED, end_day * DAY_S - 100)
        judge(mission, broken, mission.transmit(INFRARED, end_day * DAY_S - 10 + 1e-3 * broken), "delivery")

    @kept_and_broken
    @pytest.mark.parametrize(("range_km", "closing_km_s"), [(100.0, 1.0), (90.0, -1.0)], ids=["start", "end"])
    def test_the_relay_is_within_100_km_for_all_10_s(self, mission, broken, range_km, closing_km_s):
        row = mission.transmit(OPTICAL, 3000.0, range_km + (0.03 if broken else -0.03), closing_km_s)
        judge(mission, broken, row, "relay range")

    @kept_and_broken
    def test_an_impulse_within_a_transmission_moves_the_link(self, mission, broken):
        row = mission.transmit(OPTICAL, 3000.0, range_km=0.0, max_range_km=0.5)
        mission.burn(OPTICAL, 3001.0, across_m_s=60 if broken else 50)
        judge(mission, broken, row, "relay range")

    def test_the_earth_blocks_a_link(self, mission):
        row = mission.transmit(OPTICAL, 1.0, range_km=-15000.0, max_range_km=50000.0)
        mission.assert_only_fault(row, "line of sight")

    @kept_and_broken
    def test_a_stations_mask_holds_to_the_end_of_the_transmission(self, mission, broken):
        # Ten seconds past the zenith at 350 km, the elevation is 78°.
        judge(mission, broken, mission.transmit_to_station(OPTICAL, 10.0, 79 if broken else 77), "elevation mask")

    def test_the_receiver_exists(self, mission):
        mission.assert_only_fault(mission.edit(mission.transmit(OPTICAL, 10.0), target=1005), "receiver")

    @kept_and_broken
    def test_no_look_is_taken_until_a_transmission_is_over(self, mission, broken):
        mission.transmit(INFRARED, 100.0)
        row = mission.look(INFRARED, 110.0 if broken else 110.001)
        mission.transmit(INFRARED, 200.0)
        judge(mission, broken, row, "look while transmitting")

    @kept_and_broken
    def test_no_look_is_taken_as_a_transmission_starts(self, mission, broken):
        row = mission.look(INFRARED, 100.0)
        mission.transmit(INFRARED, 100.0 if broken else 100.001)
        judge(mission, broken, row, "look while transmitting")

    def test_with_no_downlink_there_is_no_storage_limit(self, mission):
        mission.change(downlink=None)
        for n in range(40):
            mission.look(INFRARED, 100.0 + n)
        assert mission.assert_valid().figures["task1_targets_done"] == 40


class TestOperations:
    @kept_and_broken
    def test_no_burn_comes_before_the_commands_are_uploaded(self, mission, broken):
        mission.change_limits(first_burn_s=3600.0)
        judge(mission, broken, mission.burn(INFRARED, 3600.0 - 1e-3 * broken, along_m_s=1.0), "first burn")

    @kept_and_broken
    def test_a_satellite_returns_to_its_first_orbit(self, mission, broken):
        # At this height, each m/s along the track lifts the far side by 3.5 km.
        mission.change_limits(return_within_km=3.4 if broken else 3.6)
        judge(mission, broken, mission.burn(INFRARED, 10.0, along_m_s=1.0), "return")

    @kept_and_broken
    def test_a_look_comes_by_the_due_time(self, mission, broken):
        mission.change_tasks(look_span_s=1000.0)
        look = mission.look(INFRARED, 1000.0 + 1e-3 * broken)
        mission.transmit(INFRARED, 2000.0)
        judge(mission, broken, look, "due time")
