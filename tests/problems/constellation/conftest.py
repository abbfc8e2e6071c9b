import importlib.util
from pathlib import Path

import pytest

from overflight.problems.constellation.loading import load_scenario
from overflight.problems.constellation.settings import ConstellationSettings

CITIES = """name,lon_deg,lat_deg,weight
Buenos Aires,-58.38,-34.60,5
Santiago,-70.67,-33.45,3
Montevideo,-56.16,-34.90,2
Lima,-77.04,-12.05,1
Ushuaia,-68.30,-54.80,1
"""
PIGGYBACKS = """index,mjd2000,a_km,e,i_deg,raan_deg,argp_deg,mean_anomaly_deg
1,7305,7800,0.002,52,30,40,50
2,7300,7600,0.06,62.5,200,100,10
3,7305,7100,0.001,98,120,0,0
4,7305,6850,0.001,45,0,0,0
"""


@pytest.fixture(scope="session")
def tables(tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("tables")
    (folder / "cities.csv").write_text(CITIES)
    (folder / "piggybacks.csv").write_text(PIGGYBACKS)
    return folder


@pytest.fixture(scope="session")
def scenario_with(tables):
    def load(**keys):
        files = {"cities": tables / "cities.csv", "piggybacks": tables / "piggybacks.csv"}
        return load_scenario(ConstellationSettings(**files | keys))

    return load


@pytest.fixture(scope="session")
def scenario(scenario_with):
    return scenario_with()


@pytest.fixture(scope="session")
def official(shared):
    data = shared / "data" / "ctoc9b"
    return load_scenario(ConstellationSettings(cities=data / "city.txt", piggybacks=data / "carry.txt"))


@pytest.fixture(scope="session")
def referee(shared):
    spec = importlib.util.spec_from_file_location("ctoc9b_referee", shared / "referee" / "ctoc9b.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
