import itertools
import math

import numpy as np
import pygmo
import pytest

from overflight import api
from overflight.problems.inputs.yaml_file import dump_yaml
from overflight.problems.observation.search.auto import AutoSearch
from overflight.problems.observation.search.orbits.algorithm import OrbitSearch
from overflight.problems.observation.search.orbits.tuning import OrbitOptions
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.rows import Action

TOWNS = "name,lon_deg,lat_deg\nBeira,34.84,-19.84\nQuelimane,36.89,-17.88\nNampula,39.27,-15.12\n"
BODY = {"dry_kg": 120, "fuel_kg": 0, "sensor": {"half_angle_deg": 30}}


class Plan:
    def __init__(self, campaign, files, verdict):
        assert verdict.faults == ()
        self.campaign, self.files, self.verdict, self.rows = campaign, files, verdict, read_rows(files[SOLUTION_NAME])

    def gaps_h(self, target, from_h=0, until_h=None):
        """From the file alone."""
        times_h = sorted(row.time_s / 3600 for row in self.rows if row.action == Action.LOOK and row.target == target)
        ends_h = [from_h, *times_h, until_h or self.campaign.scenario.tasks[-1].end_s / 3600]
        return [later - earlier for earlier, later in itertools.pairwise(ends_h)]

    def starts(self):
        """Each satellite's height in km, and its inclination and node in degrees."""
        for row in (row for row in self.rows if row.action == Action.START):
            x, y, z = np.cross(row.position_km, row.velocity_km_s)
            angles_deg = np.degrees([math.atan2(math.hypot(x, y), z), math.atan2(x, -y)])
            yield math.hypot(*row.position_km) - 6378.137, *angles_deg


@pytest.fixture
def job(tmp_path):
    def load(satellite, task, targets=TOWNS, routes=None, **keys):
        (tmp_path / "targets.csv").write_text(targets)
        scenario = {"epoch": "2026-03-01T00:00:00Z", "targets": "targets.csv", "satellites": [BODY | satellite]}
        if routes:
            (tmp_path / "routes.csv").write_text(routes)
            scenario["routes"] = "routes.csv"
        scenario["tasks"] = [{"kind": "monitor"} | task]
        (tmp_path / "job.yaml").write_text(dump_yaml({"problem": "observation", "scenario": scenario | keys}))
        return api.load_campaign(tmp_path / "job.yaml")

    return load


@pytest.fixture(scope="session")
def planned():
    """One round of one island in this process: of `orbits` with this effort, or else of the default search."""

    def plan(campaign, effort=None):
        population = pygmo.population(api.problem(campaign), seed=1)
        for vector in campaign.family.first_vectors(campaign.scenario, 4, 1):
            population.push_back(vector)
        kind, options = (
            (OrbitSearch, OrbitOptions(effort=effort)) if effort else (AutoSearch, AutoSearch.options_model())
        )
        vectors = kind(options, 1, 0, 0, {}).evolve(population).get_x()
        best = max((api.decode(campaign, vector) for vector in vectors), key=lambda own: own.verdict.merit)
        return Plan(campaign, best.files, best.verdict)

    return plan
