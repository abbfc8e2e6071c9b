from datetime import timedelta

import numpy as np
import pytest

from overflight import api
from overflight.models.sidereal import j2000_from_mod
from overflight.report.clock import epoch_on

TOWNS = [("Sylhet", 91.87, 24.9), ("Khulna", 89.56, 22.82), ("Lima", -77.04, -12.05), ("Suva", 178.44, -18.14)]
SATELLITE = {"orbit": {"a_km": 6928, "i_deg": 45, "raan_deg": 60}, "dry_kg": 95, "fuel_kg": 5, "drag_area_m2": 0.5}


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """A run of one round. `own` changes the satellite's keys, and other keywords the scenario's."""

    def run(own=(), task=(), half_angle_deg=8, **keys):
        scenario = {"epoch": "2026-07-01T00:00:00Z", "dynamics": "zonal"}
        scenario["targets"] = [dict(zip(("name", "lon", "lat"), town, strict=True)) for town in TOWNS]
        sensor = {"half_angle_deg": half_angle_deg}
        scenario["satellites"] = [SATELLITE | {"name": "Åland 1", "sensor": sensor} | dict(own)]
        scenario["tasks"] = [{"kind": "survey", "days": 4, "objective": "least_fuel"} | dict(task)]
        search = {"islands": [{"algorithm": "auto"}]}
        campaign = {"problem": "observation", "scenario": scenario | keys, "search": search}
        return api.run(campaign, tmp_path_factory.mktemp("planned") / "run", rounds=1, jobs=1)

    return run


@pytest.fixture(scope="session")
def first(planned):
    limits = {"min_impulse_gap_h": 6, "first_burn_h": 2, "max_impulse_m_s": 3, "max_burns": 12}
    run = planned({"thruster": {"thrust_n": 1}, "designator": "2021-006D"}, limits=limits)
    assert len(run.solution.looks) == len(TOWNS) and len(run.solution.burns) > 2
    return run


@pytest.fixture(scope="session")
def replan(tmp_path_factory):
    """From so many seconds into a run."""

    def run(old, at_s, rounds=0, **news):
        at, out = old.campaign.scenario.epoch + timedelta(seconds=at_s), tmp_path_factory.mktemp("replan") / "run"
        return api.replan(old, at, out, rounds=rounds, jobs=1, **news)

    return run


@pytest.fixture
def opm(tmp_path):
    """The state of a run's first satellite, with its speed changed."""

    def write(run, at_s, faster_m_s=0.0, name="Aland 1", state=None):
        epoch = run.campaign.scenario.epoch + timedelta(seconds=at_s)
        state = api.fly(run.campaign, run.solution).states([at_s])[0, 0] if state is None else state
        state[3:] *= 1 + 1e-3 * faster_m_s / np.linalg.norm(state[3:])
        numbers = j2000_from_mod(state.reshape(2, 3), epoch_on(epoch, "tt")).ravel().tolist()
        values = {"CCSDS_OPM_VERS": "2.0", "OBJECT_NAME": name, "REF_FRAME": "EME2000", "TIME_SYSTEM": "UTC"}
        values |= {"EPOCH": f"{epoch:%Y-%m-%dT%H:%M:%S.%f}"}
        values |= dict(zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), numbers, strict=True))
        (path := tmp_path / "new.opm").write_text("".join(f"{key} = {value}\n" for key, value in values.items()))
        return path

    return write
