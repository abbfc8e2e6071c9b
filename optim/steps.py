"""From the algorithms that a campaign names, or that Python gives, to the checked steps of every island."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle
import numpy as np
import pygmo
from pydantic import create_model

from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.derived_problems import figure_problem
from overflight.optim.makers import Maker, OfClass, OfInstance, OfSearchAlgorithm
from overflight.optim.outside import OutsideStep
from overflight.optim.settings import AlgorithmSettings
from overflight.optim.stock import FOR_SEVERAL_OBJECTIVES, STOCK_ALGORITHMS, Stock, check_stock
from overflight.optim.trial import UnfitError, served
from overflight.problems.entry_points import load_entry
from overflight.problems.errors import InputError
from overflight.problems.family import SearchAlgorithm, Settings
from overflight.problems.inputs.keys import KeyPath, SettingError

ENTRY_POINT_GROUP = "overflight.algorithms"
FROM_PYTHON = "from_python"
"""In a run's campaign, the name of an algorithm that was given as an object. Only its `label` is kept."""
_POPULATIONS = (32, 64)  # the second is for `gaco` and `maco`


@dataclass(frozen=True)
class OwnStep:
    """One of the family's algorithms, with its checked options."""

    name: str
    kind: type[SearchAlgorithm]
    options: Any


Step = OwnStep | OutsideStep


class _LocatedError(InputError):
    """It names its line already."""


def with_algorithm(campaign: Campaign, algorithm: Any) -> Campaign:
    """On as many islands as before. It is written as in a campaign file, or is an object."""
    if not _is_written(algorithm):
        algorithm = {"name": FROM_PYTHON, "label": _checked_label(algorithm)}
    count = "auto" if campaign.search.fills_cores else campaign.search.island_count
    return load_campaign(campaign, {"search.islands": [{"count": count, "algorithm": algorithm}]})


def with_search_fitted(campaign: Campaign, given: Any = None) -> Campaign:
    """With the population and the objectives that its algorithms need, where it states none. Raises `InputError`."""
    search, names = campaign.search, {own.name for island in campaign.search.islands for own in island.algorithm}
    larger = [] if campaign.states_population else [size for size in _POPULATIONS if size > search.population]
    needs_room = names & {FROM_PYTHON, *FOR_SEVERAL_OBJECTIVES} and _POPULATIONS[0] in larger
    sizes = larger if needs_room else [search.population, *larger]
    for size in sizes:
        try:
            campaign = replace(campaign, search=search.model_copy(update={"population": size}))
            steps = [step for island in island_steps(campaign, given) for step in island]
            break
        except UnfitError:
            if size == sizes[-1]:
                raise
    objectives = max((step.objectives for step in steps if isinstance(step, OutsideStep)), default=())
    if search.objectives and not objectives:
        cause = (
            f"no island has an algorithm for several objectives, such as {' or '.join(FOR_SEVERAL_OBJECTIVES[1::2])}"
        )
        raise campaign.document.error(("search", "objectives"), cause)
    return replace(campaign, search=campaign.search.model_copy(update={"objectives": objectives}))


def island_steps(campaign: Campaign, given: Any = None) -> list[tuple[Step, ...]]:
    """`given` is the object behind `FROM_PYTHON`. Raises `InputError` for an unfit algorithm or option."""
    islands = []
    for number, island in enumerate(campaign.search.islands):
        key: KeyPath = ("search", "islands", number, "algorithm")
        is_list = isinstance(campaign.document.data["search"]["islands"][number]["algorithm"], list)
        steps = tuple(
            _located_step(campaign, settings, (*key, index) if is_list else key, given)
            for index, settings in enumerate(island.algorithm)
        )
        islands += [steps] * island.least_count
    return islands


def _located_step(campaign: Campaign, settings: AlgorithmSettings, key: KeyPath, given: Any) -> Step:
    objectives = _objectives(campaign)
    try:
        step = _step(campaign, settings, key, given)
        if isinstance(step, OwnStep):
            return step
        return served(step, campaign.search.population, objectives, bool(campaign.search.objectives))
    except SettingError as error:
        raise campaign.document.error((*key, *error.key), error.cause) from None
    except InputError as error:
        if settings.name == FROM_PYTHON or isinstance(error, _LocatedError):
            raise
        raise (UnfitError if isinstance(error, UnfitError) else InputError)(
            str(campaign.document.error(key, str(error)))
        ) from None


def _step(campaign: Campaign, settings: AlgorithmSettings, key: KeyPath, given: Any) -> Step:
    name, options, family, scenario = (
        settings.name,
        dict(settings.model_extra or {}),
        campaign.family,
        campaign.scenario,
    )
    problem = pygmo.problem(family.problem(scenario))
    if kind := family.algorithms().get(name):
        kind.check(scenario)
        checked = _own_options(campaign, kind.options_model, options, key)
        if problem.get_nf() == 1:
            return OwnStep(name, kind, checked)
        return OutsideStep(name, OfSearchAlgorithm(kind, checked), family, scenario, takes_genes=False)
    if name == FROM_PYTHON:
        return OutsideStep(str(options.get("label")), _of_object(str(options.get("label")), given), family, scenario)
    if name not in STOCK_ALGORITHMS:
        return OutsideStep(name, _of_entry(campaign, name, options, key), family, scenario)
    dimension = problem.get_nx()
    if (task := options.pop("task", None)) is not None:
        try:
            family.check_task(scenario, task)
        except InputError as error:
            raise SettingError(("task",), str(error)) from None
        dimension = pygmo.problem(family.task_problem(scenario, task - 1, np.zeros(dimension))).get_nx()
    check_stock(name, options, dimension)
    return OutsideStep(name, Stock(name, options), family, scenario, None if task is None else task - 1)


def _of_entry(campaign: Campaign, name: str, options: Mapping[str, Any], key: KeyPath) -> Maker:
    kind = load_entry(ENTRY_POINT_GROUP, name, "algorithm", [*campaign.family.algorithms(), *STOCK_ALGORITHMS])
    if isinstance(kind, type) and issubclass(kind, SearchAlgorithm):
        kind.check(campaign.scenario)
        return OfSearchAlgorithm(kind, _own_options(campaign, kind.options_model, options, key))
    return OfClass(kind, options)


def _of_object(label: str, given: Any) -> Maker:
    if given is None or _is_written(given) or _checked_label(given) != label:
        raise InputError(
            f"this run's algorithm, {label}, was given from Python, and a run folder holds no code."
            " Give it again, as in overflight.api.resume(folder, algorithm=...)"
        )
    _send_by_value_unless_importable(given)
    if isinstance(given, type) and issubclass(given, SearchAlgorithm):
        return OfSearchAlgorithm(given, given.options_model())
    return OfInstance(_picklable(given))


def _picklable(algorithm: Any) -> Any:
    """pygmo's compiled algorithms are so only inside a `pygmo.algorithm`."""
    is_bare = type(algorithm).__module__ == "pygmo.core" and not isinstance(algorithm, pygmo.algorithm)
    return pygmo.algorithm(algorithm) if is_bare else algorithm


def _send_by_value_unless_importable(algorithm: Any) -> None:
    """A module that was loaded from a file by its path is one that no worker can import."""
    own = (algorithm.extract(object) or algorithm) if isinstance(algorithm, pygmo.algorithm) else algorithm
    name = (own if isinstance(own, type) else type(own)).__module__
    if name in sys.modules and not any(finder.find_spec(name.partition(".")[0], None) for finder in sys.meta_path):
        cloudpickle.register_pickle_by_value(sys.modules[name])


def _is_written(algorithm: Any) -> bool:
    return isinstance(algorithm, str | Mapping | list | tuple)


def _checked_label(algorithm: Any) -> str:
    if isinstance(algorithm, type):
        if issubclass(algorithm, SearchAlgorithm):
            return algorithm.__name__
        raise InputError(f"algorithm: {algorithm.__name__} is a class. Give an instance, as in {algorithm.__name__}()")
    name = type(algorithm).__name__
    try:
        wrapped = algorithm if isinstance(algorithm, pygmo.algorithm) else pygmo.algorithm(algorithm)
    except (NotImplementedError, TypeError, ValueError):
        raise InputError(f"algorithm: a {name} is no pygmo algorithm, which has a method evolve(population)") from None
    try:
        cloudpickle.dumps(_picklable(algorithm))
    except Exception as error:
        raise InputError(f"algorithm: this {name} can't be sent to a worker ({error})") from None
    inner = wrapped.extract(object)
    return str(wrapped.get_name().partition(":")[0] if inner is None else type(inner).__name__)


def _objectives(campaign: Campaign) -> tuple[str, ...]:
    """Those that an algorithm for several objectives would trade, if the family's own problem has one."""
    family, scenario, stated = campaign.family, campaign.scenario, campaign.search.objectives
    try:
        if len(stated) == 1 or len(set(stated)) < len(stated):
            raise InputError("a front needs two or more figures that differ")
        if stated:
            figure_problem(family, scenario, stated)
        return stated or family.figures(scenario).default_objectives
    except InputError as error:
        if stated:
            raise campaign.document.error(("search", "objectives"), str(error)) from None
        return ()


def _own_options(campaign: Campaign, model: type[Settings], options: Mapping[str, Any], key: KeyPath) -> Settings:
    if options:  # For the sake of its errors, which name the line.
        named = create_model(model.__name__, __base__=model, name=(str, ...))
        try:
            campaign.document.validate(named, at=key)
        except InputError as error:
            raise _LocatedError(str(error)) from None
    return model.model_validate(options)
