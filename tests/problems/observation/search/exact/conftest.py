import pygmo
import pytest

from overflight import api
from overflight.problems.family import NOMINEE, SETTLED
from overflight.problems.inputs.yaml_file import dump_yaml
from overflight.problems.observation.search.exact.algorithm import ExactSearch
from overflight.problems.observation.search.exact.tuning import ExactOptions

SATELLITE = {
    "orbit": {"a_km": 6928, "e": 0.001, "i_deg": 97.6, "raan_deg": 139.5, "true_anomaly_deg": 140},
    "dry_kg": 120,
    "fuel_kg": 15,
}
TOWNS = {
    "Beira": (34.84, -19.84),
    "Blantyre": (35.01, -15.78),
    "Inhambane": (35.38, -23.86),
    "Toamasina": (49.4, -18.15),
}


@pytest.fixture
def job(tmp_path):
    """A campaign of one task for the least fuel. Keywords change the task, the limits, the sensor or the scenario."""

    def load(places=TOWNS, task=(), limits=(), sensor=None, columns="", **keys):
        rows = "".join(f"{name},{','.join(map(str, cells))}\n" for name, cells in places.items())
        (tmp_path / "targets.csv").write_text(f"name,lon_deg,lat_deg{columns}\n{rows}")
        scenario = {"epoch": "2026-03-01T00:00:00Z", "targets": "targets.csv"}
        scenario["satellites"] = [SATELLITE | {"sensor": sensor or {"half_angle_deg": 8}}]
        scenario["limits"] = {"min_height_km": 300, "max_impulse_m_s": 30, "min_impulse_gap_h": 6} | dict(limits)
        scenario["tasks"] = [{"kind": "survey", "days": 3, "objective": "least_fuel"} | dict(task)]
        (tmp_path / "job.yaml").write_text(dump_yaml({"problem": "observation", "scenario": scenario | keys}))
        return api.load_campaign(tmp_path / "job.yaml")

    return load


@pytest.fixture(scope="session")
def solved():
    """One round of one island in this process: the verdict on its plan, and the algorithm's state."""

    def solve(campaign, seed=1, effort=1.0):
        population = pygmo.population(campaign.family.problem(campaign.scenario), seed=seed)
        for vector in campaign.family.first_vectors(campaign.scenario, 2, seed):
            population.push_back(vector)
        search = ExactSearch(ExactOptions(effort=effort), seed, 0, 0, {})
        search.evolve(population)
        solution = api.decode(campaign, search.state[NOMINEE])
        assert solution.verdict.faults == ()
        return solution.verdict, search.state | {SETTLED: bool(search.state[SETTLED]), "files": solution.files}

    return solve
