"""How messages name things."""

from collections.abc import Sequence

from overflight.problems.observation.scenario import Relay, Route, Site

MOST_NAMES_LISTED = 200


def named(thing: Site | Route | Relay) -> str:
    """The name, with the id that solution files use unless the name ends in it."""
    return thing.name if thing.name.endswith(f" {thing.id}") else f"{thing.name} ({thing.id})"


def names(things: Sequence[Site | Route]) -> str:
    listed = ", ".join(named(thing) for thing in things[:MOST_NAMES_LISTED])
    return listed if len(things) <= MOST_NAMES_LISTED else f"{listed} and {len(things) - MOST_NAMES_LISTED:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
