"""The problem families, by the name that a campaign's `problem:` gives. Each is imported when first asked for."""

import pkgutil
from importlib.metadata import entry_points
from typing import Any

from overflight.problems.errors import InputError
from overflight.problems.family import Family

FAMILIES = {
    "observation": "overflight.problems.observation.family:ObservationFamily",
    "constellation": "overflight.problems.constellation.family:ConstellationFamily",
}
ENTRY_POINT_GROUP = "overflight.families"
"""Where another installed package registers a family of its own."""


def family_names() -> list[str]:
    return list(_registered())


def family_named(name: str) -> Family[Any]:
    reference = FAMILIES.get(name) or _registered().get(name)
    if reference is None:
        raise InputError(f"unknown problem {name!r}; the problems are {', '.join(family_names())}")
    family: Family[Any] = pkgutil.resolve_name(reference)()
    return family


def _registered() -> dict[str, str]:
    others = {entry.name: entry.value for entry in entry_points(group=ENTRY_POINT_GROUP) if entry.name not in FAMILIES}
    return FAMILIES | others
