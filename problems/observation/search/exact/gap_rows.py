"""A greatest gap in the program that chooses passes: every stretch of that length holds a chosen look."""

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import LOOK, NearAccess
from overflight.models.looks import Watches
from overflight.models.records import Records
from overflight.models.scheduler.chains import AGILE_SPARE_S, chain_of
from overflight.problems.observation.objectives.base import Demand, GapObjective
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.search.exact.program import Program


def watches_of(model: MissionModel, task: int) -> Watches:
    watches = model.objective(task).seen_as(GapObjective).watches
    spare_s = AGILE_SPARE_S * any(own.instrument.agility for own in model.detectors)
    return watches._replace(max_gaps_s=watches.max_gaps_s - spare_s)


def tasks_with_gaps(model: MissionModel) -> list[int]:
    return [task for task in range(len(model.scenario.tasks)) if model.objective(task).demand is Demand.GAPS]


def add_gaps(program: Program, watches: Watches, looks: Records[NearAccess], made: Ints, done: Ints) -> None:
    """`done` has a column for each target that has a look, in order."""
    times_s = _expected_s(looks)
    for site, column in zip(np.unique(looks["site"]), done, strict=True):
        own = np.flatnonzero(looks["site"] == site)
        own, gap_s = own[np.argsort(times_s[own], kind="stable")], watches.max_gaps_s[site]
        opens_s = np.append(watches.from_s[site], times_s[own])
        firsts = np.flatnonzero((opens_s + gap_s < watches.until_s[site]) | (np.arange(len(opens_s)) == 0))
        stops = np.searchsorted(times_s[own], opens_s[firsts] + gap_s, "right")
        # A stretch that holds all the looks of the next adds nothing.
        tight = np.append(stops[:-1] < stops[1:], True)
        firsts, counts = firsts[tight], np.maximum(stops - firsts, 0)[tight]
        rows, row = np.arange(len(firsts)), np.repeat(np.arange(len(firsts)), counts)
        members = own[firsts[row] + np.arange(len(row)) - np.searchsorted(row, row)]
        program.sums((row, made[members], -1.0), (rows, np.array([column]), 1.0), upper=np.zeros(len(rows)))


def fills_a_gap(model: MissionModel, passes: Records[NearAccess], certain: Records[NearAccess]) -> Flags:
    """Which `passes` are of use beside the `certain` ones. With a storage limit, those may not all be had."""
    useful = np.ones(len(passes), bool)
    for task in tasks_with_gaps(model) if model.scenario.downlink is None else ():
        watches, of_task = watches_of(model, task), (passes["task"] == task) & (passes["kind"] == LOOK)
        for site in np.unique(passes["site"][of_task]):
            own = of_task & (passes["site"] == site)
            sure_s = np.sort(certain["time_s"][(certain["task"] == task) & (certain["site"] == site)])
            gaps_s = np.diff([watches.from_s[site], *sure_s, watches.until_s[site]])
            if len(sure_s):
                useful[own] = gaps_s[np.searchsorted(sure_s, _expected_s(passes[own]))] > watches.max_gaps_s[site]
    return useful


def needed_looks(model: MissionModel, chosen: Records[NearAccess], costs: Floats) -> Flags:
    """Without the looks that no gap needs, the dearest first, and those of targets that are left with a gap."""
    needed, times_s = np.ones(len(chosen), bool), _expected_s(chosen)
    for task in tasks_with_gaps(model):
        watches, of_task = watches_of(model, task), (chosen["task"] == task) & (chosen["kind"] == LOOK)
        for site in np.unique(chosen["site"][of_task]).tolist():
            own = np.flatnonzero(of_task & (chosen["site"] == site))
            own = own[np.argsort(times_s[own], kind="stable")]
            needed[own] = chain_of(times_s[own].tolist(), watches, site)[1]
            for look in own[np.argsort(-costs[own], kind="stable")] if needed[own[0]] else ():
                needed[look] = False
                needed[look] = not chain_of(times_s[own[needed[own]]].tolist(), watches, site)[1]
    return needed


def _expected_s(looks: Records[NearAccess]) -> Floats:
    """When each is made with the least shift. The linear program that follows holds the true times."""
    times_s: Floats = np.clip(looks["time_s"] + looks["shift_s"], looks["first_s"], looks["last_s"])
    return times_s
