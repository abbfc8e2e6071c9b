"""Listing a fleet's accesses from Python."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

from overflight.optim.campaign import Campaign, as_campaign
from overflight.problems.errors import InputError

if TYPE_CHECKING:
    from overflight.problems.observation.scenario import Scenario
    from overflight.report.access_list import Access


def access(campaign: Campaign | str | Path) -> list["Access"]:
    """Every access to a target without manoeuvring, as named tuples in order of time. Raises `InputError`."""
    from overflight.report.access_list import list_accesses

    return list_accesses(scenario_with_accesses(as_campaign(campaign)))


def scenario_with_accesses(loaded: Campaign) -> "Scenario":
    from overflight.problems.observation.scenario import FreeOrbit, Scenario

    if not isinstance(scenario := loaded.scenario, Scenario):
        raise InputError(f"{loaded.name} is a {loaded.family.name} campaign, and only an observation one has accesses")
    if free := [satellite.name for satellite in scenario.satellites if isinstance(satellite.start, FreeOrbit)]:
        if len(free) == len(scenario.satellites):
            raise InputError(
                f"{loaded.name}: every satellite has a free_orbit, which only a search places. Give one an orbit, "
                "or run the campaign: its report shows the accesses"
            )
        logging.getLogger("overflight").warning("Left out, as only a search places a free_orbit: %s.", ", ".join(free))
    return scenario
