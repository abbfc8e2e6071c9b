"""The model layer from Python: `fly` propagates, `Flight.accesses` detects, and `Flight.schedule` schedules."""

import logging
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from overflight.api.arguments import files_of
from overflight.api.solutions import Solution
from overflight.models.constants import DAY_S, Floats
from overflight.optim.campaign import Campaign, CampaignSource, as_campaign
from overflight.optim.decoding import attempt
from overflight.problems.errors import InputError

if TYPE_CHECKING:
    from overflight.problems.observation.planning.access_windows import Flights
    from overflight.problems.observation.planning.plan import NumericalPlan
    from overflight.problems.observation.scenario import Scenario
    from overflight.report.access_list import Access, StationPass


class Flight:
    """A fleet's trajectories in the campaign's own physics, as `fly` gives them."""

    def __init__(self, campaign: Campaign, plan: "NumericalPlan", unplaced: tuple[int, ...]):
        self._campaign, self._plan, self._unplaced = campaign, plan, unplaced

    @property
    def satellites(self) -> list[str]:
        return [satellite.name for satellite in self._campaign.scenario.satellites]

    def states(self, times_s: ArrayLike) -> Floats:
        """Satellite × time × 6, in km and km/s. They are NaN once a satellite has sunk below the least height."""
        times_s, end_s = _checked_times_s(times_s), self._plan.trajectories[0].end_s
        if len(outside := times_s[~((times_s >= 0) & (times_s <= end_s))]):
            raise InputError(f"times_s: {outside[0]:g} is outside the mission, which runs from 0 to {end_s:g} s")
        states, order = np.full((len(self.satellites), len(times_s), 6), np.nan), np.argsort(times_s)
        for satellite, own in enumerate(self._plan.trajectories):
            if satellite not in self._unplaced:
                flown = order[times_s[order] <= own.up_until_s]
                states[satellite, flown] = own.states(times_s[flown])
        return states

    def accesses(self) -> list["Access"]:
        """Every stretch of time in which a satellite can see a target, in order of time."""
        from overflight.report.access_list import list_accesses

        return list_accesses(self._campaign.scenario, self._flights())

    def contacts(self) -> list["StationPass"]:
        """Every stretch of time in which a satellite can reach a station or a relay, in order of time."""
        from overflight.report.access_list import list_station_passes

        return list_station_passes(self._campaign.scenario, self._flights())

    def schedule(self) -> Solution:
        """The best looks and transmissions that these trajectories allow, as a verified solution."""
        from overflight.problems.observation.decoding.decoder import rows_of
        from overflight.problems.observation.solution.file import SOLUTION_NAME, write_rows

        if self._unplaced:
            name = self.satellites[self._unplaced[0]]
            raise InputError(
                f"{name} has a free_orbit, which only a search places. Give `fly` a solution, or it an orbit"
            )
        own = self._campaign
        outcome = attempt(own.family, own.scenario, lambda: {SOLUTION_NAME: write_rows(rows_of(self._plan))})
        return Solution(outcome.files, outcome.verdict, own)

    def __repr__(self) -> str:
        burns, days = sum(len(own.burns) for own in self._plan.trajectories), self._plan.trajectories[0].end_s / DAY_S
        return f"<Flight: satellites {len(self.satellites)}, burns {burns}, days {days:g}>"

    def _flights(self) -> "Flights":
        """SGP4 foretells a satellite that has an element set and never burns."""
        from overflight.problems.observation.planning.access_windows import coasting_flight

        scenario = self._campaign.scenario
        for satellite, own in enumerate(self._plan.trajectories):
            if satellite not in self._unplaced:
                is_foretold = scenario.satellites[satellite].element_set is not None and not own.has_fired
                yield satellite, coasting_flight(scenario, satellite) if is_foretold else own


def fly(campaign: CampaignSource, burns: Iterable[Any] | Solution = ()) -> Flight:
    """Fly these burns exactly, or those of a solution with its free orbits. Raises `InputError`."""
    from overflight.problems.observation.decoding.encoder import plan_of
    from overflight.problems.observation.planning.given_burns import checked_burns
    from overflight.problems.observation.planning.mission import coasting_vector
    from overflight.problems.observation.planning.model import model_of
    from overflight.problems.observation.planning.plan import Plan
    from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows

    loaded = as_campaign(campaign)
    if not isinstance(burns, Solution):
        model = model_of(scenario_with_accesses(loaded))
        elements = coasting_vector(loaded.scenario)[: model.layout.element_count]
        return Flight(loaded, Plan.of_burns(model, elements, checked_burns(model, burns)), model.layout.free)
    model, files = model_of(_observation_scenario(loaded)), files_of(loaded, burns)
    if not (verdict := loaded.family.verify(loaded.scenario, files)).valid:
        raise InputError(f"this solution is not valid under the campaign, so fly its `burns`: {verdict.faults[0]}")
    return Flight(loaded, plan_of(model, read_rows(files[SOLUTION_NAME])), ())


def access(campaign: CampaignSource) -> list["Access"]:
    """Every access to a target without manoeuvring, as named tuples in order of time. Raises `InputError`."""
    from overflight.report.access_list import list_accesses

    return list_accesses(scenario_with_accesses(as_campaign(campaign)))


def _checked_times_s(times_s: ArrayLike) -> Floats:
    try:
        if (given := np.atleast_1d(times_s)).ndim == 1 and given.dtype.kind in "iuf":
            return given.astype(np.float64)
    except ValueError:
        pass
    raise InputError("times_s: expected a row of numbers, in seconds from the epoch")


def _observation_scenario(loaded: Campaign) -> "Scenario":
    from overflight.problems.observation.scenario import Scenario

    if not isinstance(scenario := loaded.scenario, Scenario):
        raise InputError(f"{loaded.name} is a {loaded.family.name} campaign, and only an observation one has accesses")
    return scenario


def scenario_with_accesses(loaded: Campaign) -> "Scenario":
    from overflight.problems.observation.satellites import FreeOrbit

    scenario = _observation_scenario(loaded)
    if free := [satellite.name for satellite in scenario.satellites if isinstance(satellite.start, FreeOrbit)]:
        if len(free) == len(scenario.satellites):
            raise InputError(
                f"{loaded.name}: every satellite has a free_orbit, which only a search places. Give one an orbit, "
                "or run the campaign: its report shows the accesses"
            )
        logging.getLogger("overflight").warning("Left out, as only a search places a free_orbit: %s.", ", ".join(free))
    return scenario
