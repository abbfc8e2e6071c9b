"""The Python names that the docs of a release promise to keep. A new argument must come last, and have a default."""

import inspect
import pkgutil
from pathlib import Path

import pytest

from overflight import api
from overflight.models.dates import from_mjd
from overflight.models.earth import geodetic_from_vector
from overflight.problems.family import Family, SearchAlgorithm, Settings
from overflight.problems.registry import FAMILIES
from overflight.report.reporter import ENTRY_POINT_GROUP, Reporter

LINES = (Path(__file__).parent / "released_names.txt").read_text(encoding="utf-8").splitlines()
RELEASED = [line.partition("(") for line in LINES if not line.startswith("#")]


@pytest.mark.parametrize(("name", "bracket", "arguments"), RELEASED, ids=[name for name, _, _ in RELEASED])
def test_a_name_imports_and_takes_its_released_arguments(name, bracket, arguments):
    found = pkgutil.resolve_name(name)
    assert callable(found)
    if not bracket:
        return
    signature = inspect.signature(getattr(found, "py_func", found))
    now = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    released_names = {argument.partition("=")[0] for argument in arguments.removesuffix(")").split(", ")}
    released = [each for each in now if each.name in released_names]
    assert str(inspect.Signature(released)) == bracket + arguments
    positional = [each for each in released if each.kind != each.KEYWORD_ONLY]
    assert now[: len(positional)] == positional
    assert [each.name for each in now if each not in released and each.default is each.empty] == []


def test_the_objects_have_their_released_attributes(checkout):
    run = api.open_run(checkout / "tests" / "optim" / "kept_runs" / "constellation-0.1.0")
    released = [
        (run, "folder campaign rounds_done running files verdict baseline history"),
        (run.campaign, "name path description search executor"),
        (run.campaign.search, "seed rounds budget islands population topology migrants candidates start_from"),
        (run.campaign.executor, "kind address worker_wait"),
        (run.verdict, "valid faults score figures notes merit"),
        (run.history[0], "round island_fitness score wall_s cpu_s"),
        (run.campaign.family, "name settings_model solution_names default_search"),
        (from_mjd(58849.0), "day fraction jd mjd centuries"),
        (geodetic_from_vector([7000.0, 0.0, 0.0]), "lon_rad lat_rad height_km"),
    ]
    assert [name for owner, names in released for name in names.split() if not hasattr(owner, name)] == []


def test_the_errors_have_their_released_bases():
    assert issubclass(api.InputError, ValueError)
    assert issubclass(api.RunError, RuntimeError)


def test_a_family_of_another_package_needs_no_new_method():
    assert Family.__abstractmethods__ <= {"load", "describe", "problem", "first_vectors", "decode", "verify"}
    assert SearchAlgorithm.__abstractmethods__ <= {"evolve"}
    assert SearchAlgorithm.options_model is Settings
    assert Reporter.__abstractmethods__ <= {"flight", "sections"}
    assert ENTRY_POINT_GROUP == "overflight.reporters"
    assert {"observation", "constellation"} <= FAMILIES.keys()
