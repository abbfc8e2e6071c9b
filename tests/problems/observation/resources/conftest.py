import copy
import importlib

import pytest

from overflight import api


@pytest.fixture(scope="session")
def schedule_optima(checkout):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(checkout / "benchmarks")
        return importlib.import_module("schedule_optima")


@pytest.fixture(scope="session")
def small_job(schedule_optima):
    """Two satellites, eight orders and one antenna, with every resource. The function given changes its keys."""
    scenario = schedule_optima.generated(3)

    def build(change=lambda keys: None, overrides=()):
        change(keys := copy.deepcopy(scenario))
        return api.load_campaign({"problem": "observation", "scenario": keys}, overrides)

    return build
