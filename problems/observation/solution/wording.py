"""How messages name things."""

import math
from collections.abc import Sequence
from datetime import timedelta

from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import RelaySatellite, Scenario

MOST_NAMES_LISTED = 200
NOT_REACHED = "not reached by this plan"
_MONTHS = "January February March April May June July August September October November December"


def named(thing: Site | Route | RelaySatellite) -> str:
    """The name, with the id that solution files use unless the name ends in it."""
    if isinstance(thing, Site) and thing.cell:
        return f"{thing.name} (cell {thing.id})"
    return thing.name if thing.name.endswith(f" {thing.id}") else f"{thing.name} ({thing.id})"


def names(things: Sequence[Site | Route]) -> str:
    listed = ", ".join(named(thing) for thing in things[:MOST_NAMES_LISTED])
    return listed if len(things) <= MOST_NAMES_LISTED else f"{listed} and {len(things) - MOST_NAMES_LISTED:,} more"


def moment(scenario: Scenario, time_s: float, up: bool = False, seconds: bool = False) -> str:
    """Such as "2 March, 11:09 UTC", in English whatever the locale. A deadline is rounded `up`."""
    when = scenario.epoch + timedelta(seconds=time_s + (0.5 if seconds else 59.999 * up))
    if seconds:
        return f"{when:%Y-%m-%d %H:%M:%S} UTC"
    year = "" if when.year == scenario.epoch.year else f" {when.year}"
    return f"{when.day} {_MONTHS.split()[when.month - 1]}{year}, {when:%H:%M} UTC"


def span(least: float, most: float) -> str:
    return f"{least:g}" if least == most else f"{least:g} to {most:g}"


def rounded_up_h(span_s: float) -> float:
    """To the next hundredth of an hour, as a greatest gap should be."""
    return math.ceil(span_s / 36 - 1e-9) / 100


def hours(span_s: float) -> str:
    return f"{rounded_up_h(span_s):g} h"
