import importlib
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from overflight.models.propagator.integrator import coast
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows, write_rows
from overflight.problems.observation.solution.rows import Action, Row

ORBIT = {"a_km": 6978, "i_deg": 60, "raan_deg": 30}
OVERHEAD_S = 1000


@pytest.fixture(scope="session")
def random_sensors(checkout):
    """The benchmark, with its references."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(checkout / "benchmarks")
        return importlib.import_module("random_sensors")


@pytest.fixture
def overpass(tmp_path, random_sensors):
    """A campaign of one pass, 600 km up. Targets are given by km ahead and to the left at 1,000 s, and properties."""

    def build(sensor, *targets, fuel_kg=0, objective="priority", **keys):
        satellite = {"orbit": ORBIT, "dry_kg": 100, "fuel_kg": fuel_kg, "drag_area_m2": 0, "sensor": sensor}
        keys = {"satellites": [satellite], "tasks": [{"kind": "survey", "days": 0.03, "objective": objective}]} | keys
        draft_keys = {key: value for key, value in keys.items() if key != "downlink"}
        draft = random_sensors.campaign_of(tmp_path, [random_sensors.feature(shapely.Point(1, 1))], **draft_keys)
        frames = random_sensors.frames_of(draft.scenario, 10.0)

        def place(*off_km):
            return random_sensors.beneath(frames, OVERHEAD_S // 10, off_km)

        if "downlink" in keys:
            lon_deg, lat_deg = place(*keys["downlink"].pop("station_km"))
            keys["downlink"] |= {"stations": [{"lon_deg": lon_deg, "lat_deg": lat_deg}]}
        features = [random_sensors.feature(shapely.Point(place(*own[:2])), **dict(*own[2:])) for own in targets]
        campaign = random_sensors.campaign_of(tmp_path, features, **keys)
        family, scenario = campaign.family, campaign.scenario

        def rules_broken(*events):
            """By rows that are each a time and a target's id, or a time, a number and an action."""
            state = np.array(scenario.satellites[0].start)
            rows = []
            for time_s, number, *action in [(0.0, 0, Action.START), *events]:
                flown = coast(state, time_s, scenario.forces, 0.0, 5.0)[0].tolist()
                impulse = (1e-9 * (action == [Action.IMPULSE]), 0.0, 0.0)
                rows.append(
                    Row(1, *action or [Action.LOOK], time_s, flown[:3], flown[3:], impulse, 100 + fuel_kg, number)
                )
            verdict = family.verify(scenario, {SOLUTION_NAME: write_rows(rows)})
            return [fault.split(": ")[1] for fault in verdict.faults]

        def coasting():
            files = family.baseline(scenario)
            verdict = family.verify(scenario, files)
            assert verdict.valid, verdict.faults
            return verdict, [row for row in read_rows(files[SOLUTION_NAME]) if row.action == Action.LOOK]

        return SimpleNamespace(campaign=campaign, scenario=scenario, rules_broken=rules_broken, coasting=coasting)

    return build
