"""From a campaign file and its overrides to a checked scenario and search."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from overflight import configs
from overflight.optim.input_paths import Block, old_folder_of, with_paths
from overflight.optim.settings import MAX_ISLANDS, CampaignSettings, ExecutorSettings, SearchSettings
from overflight.problems.errors import InputError
from overflight.problems.family import Family, Settings
from overflight.problems.inputs.document import Document
from overflight.problems.inputs.keys import did_you_mean
from overflight.problems.inputs.names import one_line
from overflight.problems.inputs.old_formats import OldFolder, reading_folder
from overflight.problems.inputs.overrides import Overrides, apply_overrides, parsed_overrides
from overflight.problems.inputs.python_values import plain, with_tables_as_inputs
from overflight.problems.inputs.yaml_file import read_yaml
from overflight.problems.registry import family_named, family_names

_STOPPING_KEYS = {"rounds", "budget"}
_NAME_OF_A_MAPPING = "campaign"


@dataclass(frozen=True, eq=False)
class Campaign:
    """A campaign, read and checked. Its paths are absolute."""

    name: str
    path: Path | None
    """None if it was a mapping."""
    description: str
    family: Family[Any] = field(repr=False)
    settings: Settings = field(repr=False)
    """The `scenario:` block."""
    scenario: Any = field(repr=False)
    search: SearchSettings = field(repr=False)
    executor: ExecutorSettings = field(repr=False)
    document: Document = field(repr=False)
    """The file with its overrides, for errors that name a line."""
    states_population: bool = field(default=True, repr=False)


CampaignSource = Campaign | str | Path | Mapping[str, Any]


def shipped_campaigns() -> dict[str, Path]:
    folder = Path(configs.__file__).parent
    return dict(sorted((path.stem, path) for path in folder.glob("*.yaml")))


def find_campaign(source: str | Path) -> Path:
    """The file that `source` names: itself if there is one, else the shipped campaign of that name."""
    path, shipped = Path(source).expanduser(), shipped_campaigns()
    if path.is_file():
        return path
    if str(source) in shipped:
        return shipped[str(source)]
    for folder_campaign in (path / "campaign.yaml", path / f"{path.name}.yaml"):
        if folder_campaign.is_file():
            return folder_campaign
    nearby = [str(file) for file in path.parent.glob("*.y*ml")]
    raise InputError(
        f"{source}: no such campaign file.{did_you_mean(str(source), [*shipped, *nearby])}"
        f" The shipped campaigns are {', '.join(shipped)}."
    )


def load_campaign(source: CampaignSource, overrides: Overrides = ()) -> Campaign:
    """Read a campaign and its input files. Raises `InputError`.

    `source` is a file, a shipped name, a run folder, a mapping of a file's keys, or a campaign to vary. `overrides` are
    texts `KEY=VALUE` as for `--set`, or a mapping of values by their keys.
    """
    parsed = parsed_overrides(overrides)
    name, path, document = _opened(source)
    # Keys of the search are set last, so that they can reach into the family's default islands.
    of_search = [override for override in parsed if override.key[0] == "search"]
    document = apply_overrides(document, [override for override in parsed if override.key[0] != "search"])
    family = _family(document)
    is_stated = source.states_population if isinstance(source, Campaign) else "population" in _search_of(document)
    document = apply_overrides(_with_default_search(document, family), of_search)
    campaign = document.validate(CampaignSettings)
    _check_search(document, campaign.search)
    settings, scenario = _read_scenario(document, family, old_folder_of(path))
    search, executor = _anchored(campaign.search, document, "search"), checked_executor(document)
    is_stated = is_stated or document.is_overridden(("search", "population"))
    return Campaign(name, path, campaign.description, family, settings, scenario, search, executor, document, is_stated)


def as_campaign(campaign: CampaignSource) -> Campaign:
    return campaign if isinstance(campaign, Campaign) else load_campaign(campaign)


def _opened(source: CampaignSource) -> tuple[str, Path | None, Document]:
    if isinstance(source, Campaign):
        return source.name, source.path, source.document
    if isinstance(source, Mapping):
        return _NAME_OF_A_MAPPING, None, Document(Path(_NAME_OF_A_MAPPING), plain(source), from_python=((),))
    if not isinstance(source, str | os.PathLike):
        kinds = "a file, a shipped name, a run folder, a mapping or a Campaign"
        raise InputError(f"campaign: expected {kinds}, and not a {type(source).__name__}")
    path = find_campaign(source)
    return one_line(path.stem), path.absolute(), read_yaml(path)


def _search_of(document: Document) -> dict[str, Any]:
    return document.data.get("search") or {}


def for_a_new_run(campaign: Campaign) -> Campaign:
    """The campaign with its inputs read as a new run folder will read them, even if it came from an old one."""
    if old_folder_of(campaign.path) is None:
        return campaign
    settings, scenario = _read_scenario(campaign.document, campaign.family)
    return replace(campaign, settings=settings, scenario=scenario)


def _read_scenario(document: Document, family: Family[Any], old: OldFolder | None = None) -> tuple[Settings, Any]:
    document, tables = with_tables_as_inputs(document, family.settings_model)
    settings = _anchored(document.validate(family.settings_model, at=("scenario",)), document, "scenario")
    settings = with_paths(settings, lambda key, path: tables.get(("scenario", *key), path))
    if old:
        settings = settings.model_copy(update=family.settings_of_format(old.written_format))
    with document.locating(("scenario",)), reading_folder(old):
        return settings, family.load(settings)


def checked_executor(document: Document) -> ExecutorSettings:
    """The `executor:` block. An address with no kind beside it means Dask."""
    executor = document.validate(ExecutorSettings, at=("executor",))
    if executor.address is not None and "kind" not in executor.model_fields_set:
        return executor.model_copy(update={"kind": "dask"})
    return executor


def _family(document: Document) -> Family[Any]:
    name, names = document.validate(CampaignSettings).problem, family_names()
    if name not in names:
        cause = f"unknown problem {name!r}.{did_you_mean(name, names)} The problems are {', '.join(names)}."
        raise document.error(("problem",), cause)
    return family_named(name)


def _with_default_search(document: Document, family: Family[Any]) -> Document:
    given = _search_of(document)
    replaced = _STOPPING_KEYS if _STOPPING_KEYS & given.keys() else set()
    defaults = {key: plain(value) for key, value in family.default_search.items() if key not in replaced}
    return replace(document, data={**document.data, "search": defaults | given})


def _check_search(document: Document, search: SearchSettings) -> None:
    if not 1 <= search.island_count <= MAX_ISLANDS:
        cause = f"a search needs 1 to {MAX_ISLANDS} islands, and this has {search.island_count}"
        raise document.error(("search", "islands"), cause)
    if search.migrants > search.population:
        cause = f"{search.migrants} migrants don't fit into a population of {search.population}"
        raise document.error(("search", "migrants"), cause)


def _anchored(settings: Block, document: Document, block: str) -> Block:
    return with_paths(settings, lambda key, path: (document.folder_of((block, *key)) / path.expanduser()).absolute())
