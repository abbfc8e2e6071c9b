"""The files for the people who fly a plan, read and flown by programs of others."""

import csv
from datetime import datetime

import numpy as np
import pytest
import shapely

from overflight import api

SENSORS = [{"half_angle_deg": 30}, {"swath_km": 700}, {"off_nadir_deg": [20, 45], "side": "both"}]
SENSORS += [{"across_deg": 35, "along_deg": 30, "dwell_s": 4, "slew": {"rate_deg_s": 1}}]


@pytest.fixture(scope="module")
def brahe():
    module = pytest.importorskip("brahe", reason="needs the extra precise")
    pytest.importorskip("brahe.ccsds")
    module.set_global_eop_provider(module.FileEOPProvider.from_default_standard(True, "Hold"))
    return module


@pytest.mark.parametrize("name", ["plan.opm", "plan.xml"])
def test_an_outside_propagator_that_flies_the_opm_meets_the_looks(planned, brahe, tmp_path, name):
    run = planned({"thruster": {"thrust_n": 1}, "drag_area_m2": 0}, margins={"swath_km": 1}, task={"days": 3})
    (path,) = api.export(run, tmp_path / name, "opm")
    message = brahe.ccsds.OPM.from_file(str(path))
    burns = list(message.maneuvers)
    assert message.mass + sum(own.delta_mass for own in burns) == pytest.approx(run.solution.burns[-1].mass_kg)

    def flown(state, start, end, push_m_s2=None):
        def control(_time, own, _parameters):
            up, normal = (one / np.linalg.norm(one) for one in (np.array(own[:3]), np.cross(own[:3], own[3:6])))
            return np.append(np.zeros(3), push_m_s2 @ np.array([up, np.cross(normal, up), normal]))

        gravity = brahe.GravityConfiguration.spherical_harmonic(4, 0, brahe.GravityModelType.EGM2008_120)
        steps = brahe.NumericalPropagationConfig.with_method(brahe.IntegrationMethod.RKF78).with_max_step(60.0)
        forces, control = brahe.ForceModelConfig(gravity=gravity), None if push_m_s2 is None else control
        flight = brahe.NumericalOrbitPropagator(start, state, steps.with_rel_tol(1e-10), forces, control_input=control)
        flight.propagate_to(end)
        return np.array(flight.current_state())

    state, now = np.array(message.state), message.epoch
    for look in run.solution.looks:
        when = brahe.Epoch(look.utc)
        while burns and burns[0].epoch_ignition < when:
            burn = burns.pop(0)
            state = flown(state, now, burn.epoch_ignition) if burn.epoch_ignition > now else state
            now = burn.epoch_ignition + burn.duration
            state = flown(state, burn.epoch_ignition, now, np.array(burn.dv) / burn.duration)
        state, now = flown(state, now, when), when
        position = brahe.rotation_gcrf_to_itrf(when) @ state[:3]
        place = np.array([look.target_lon_deg, look.target_lat_deg, 0.0])
        sight = brahe.position_geodetic_to_ecef(place, brahe.AngleFormat.DEGREES) - position
        off_nadir_deg = np.degrees(np.arccos(-sight @ position / np.linalg.norm(sight) / np.linalg.norm(position)))
        assert off_nadir_deg < 8 and off_nadir_deg == pytest.approx(look.off_nadir_deg, abs=0.1)


def test_refly_writes_its_flight_with_a_covariance(first, brahe, cli, tmp_path):
    oem = pytest.importorskip("oem")
    assert cli("refly", first.folder, "--oem", tmp_path / "true.oem", "--samples", 100, "--jobs", 1).returncode == 0
    (path,), (planned,) = tmp_path.glob("true.*.oem"), api.export(first, tmp_path / "plan.oem", "oem")
    true, plan = (oem.OrbitEphemerisMessage.open(own) for own in (path, planned))
    assert len(brahe.ccsds.OEM.from_file(str(path)).segments) == len(plan.segments) == 2 * len(first.solution.burns) + 1
    assert true.segments[0].metadata["OBJECT_ID"] == "2021-006D"
    apart_km = [
        np.linalg.norm(own.states[end].position - plan.states[end].position) for own, end in ((true, 0), (true, -1))
    ]
    assert apart_km[0] < 2 < apart_km[1] < 300
    matrices = np.array([own.matrix for own in true.covariances])
    assert (np.linalg.eigvalsh(matrices[0]) > 0).all()
    spreads_km = np.sqrt(np.trace(matrices[:, :3, :3], axis1=1, axis2=2))
    assert 0.7 < spreads_km[0] < 1.4 and spreads_km[-1] > 4
    widest, last = np.linalg.eigh(matrices[-1, :3, :3])[1][:, -1], true(true.covariances[-1].epoch).velocity
    assert abs(widest @ last) > 0.99 * np.linalg.norm(last)


@pytest.mark.parametrize("kind", ["geojson", "kml"])
def test_gdal_reads_the_map_and_each_footprint_holds_its_target(planned, tmp_path, kind):
    raw = pytest.importorskip("pyogrio.raw")
    places = [(179.9, -17), (-179.95, 52), (20, 89), *((37 * k - 170, 15 * k - 60) for k in range(9))]
    targets = [{"name": f"<b>{k}&", "lon": lon, "lat": lat} for k, (lon, lat) in enumerate(places)]
    fleet = [{"orbit": {"a_km": 7000, "i_deg": 89, "raan_deg": 45 * k}, "sensor": own} for k, own in enumerate(SENSORS)]
    fleet = [own | {"dry_kg": 50, "fuel_kg": 0} for own in fleet]
    run = planned(satellites=fleet, targets=targets, task={"kind": "monitor", "max_gap_h": 12, "days": 1.5})
    (path,) = api.export(run, tmp_path / f"map.{kind}", kind)
    facts, _, shapes, columns = raw.read(path, datetime_as_string=True)
    rows = [dict(zip(facts["fields"], cells, strict=True)) for cells in zip(*columns, strict=True)]
    features = list(zip(rows, shapely.from_wkb(shapes), strict=True))
    footprints = [(row, shape) for row, shape in features if row["kind"] == "footprint"]
    assert len({row["satellite"] for row, _ in footprints}) == len(SENSORS)
    for (row, shape), look in zip(footprints, run.solution.looks, strict=True):
        assert (row["satellite"], row["target"], row["utc"][:19]) == (look.satellite, look.target, look.utc[:19])
        assert shape.is_valid and shape.contains(shapely.Point(look.target_lon_deg, look.target_lat_deg))
        assert shape.area < 150 or abs(look.target_lat_deg) > 50
    assert any(np.ptp(shapely.get_coordinates(shape)[:, 0]) == 360 for _, shape in footprints)
    for line in shapely.get_parts([shape for row, shape in features if row["kind"] == "track"]):
        assert np.abs(np.diff(shapely.get_coordinates(line)[:, 0])).max() <= 180
    assert sum(row["kind"] == "target" for row in rows) == len(places)


def test_the_contact_list_has_each_transmission_within_its_pass(planned, cli, tmp_path):
    own = {"fuel_kg": 0, "storage_gb": 10, "downlink_mbps": 100}
    own["sensor"] = {"half_angle_deg": 50, "dwell_s": 20, "data_rate_mbps": 800}
    run = planned(own, downlink={"stations": [{"name": "=Madrid", "lon_deg": -3.7, "lat_deg": 40.4}]})
    (path,) = api.export(run, tmp_path / "contacts.csv", "contacts")
    rows, passes = list(csv.DictReader(path.read_text("utf-8-sig").splitlines())), api.fly(run.campaign).contacts()
    assert [(row["start_utc"], row["end_utc"]) for row in rows] == [
        (own.utc, own.end_utc) for own in run.solution.contacts
    ]
    assert sum(float(row["volume_gb"]) for row in rows) == pytest.approx(4 * 2.0)
    for row in rows:
        aos, start, end, los = (datetime.fromisoformat(row[f"{key}_utc"]) for key in ("aos", "start", "end", "los"))
        (own,) = [own for own in passes if abs(datetime.fromisoformat(own.start_utc) - aos).total_seconds() < 0.1]
        assert aos <= start < end <= los
        assert (row["station"], float(row["max_elevation_deg"])) == (
            "'=Madrid",
            pytest.approx(own.max_elevation_deg, abs=0.01),
        )
    assert cli("access", run.folder).stdout.count("=Madrid") == len(passes)
