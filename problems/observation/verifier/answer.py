"""A valid solution in the user's terms: what it does, by when and for how much, and then its burns."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.sensors.field_of_view import Sight
from overflight.problems.family import NO_BURN
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import transmission_ends_s
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.wording import hours, moment
from overflight.problems.observation.verifier.burns import ListedBurn, burns_in
from overflight.problems.words import amount, counted, direction_in_words, length_in_words


class Achieved(NamedTuple):
    """In one task."""

    done: int
    needed: int
    finish_s: float
    looks: int | None
    """Their number, where every look pays."""
    area_share: float | None = None
    """Of all the areas wanted, if some of them is covered and some is not."""
    gap_s: float | None = None
    """Where gaps count, the longest of any target."""


def burns_of(flown: Sequence[Sequence[Row]]) -> list[ListedBurn]:
    """In time order."""
    return sorted((burn for rows in flown for burn in burns_in(rows)), key=lambda burn: burn.row.time_s)


def delta_v_m_s(burns: Sequence[ListedBurn]) -> float:
    return 1e3 * math.fsum(burn.size_km_s for burn in burns)


def headline(
    scenario: Scenario,
    tasks: Sequence[Achieved],
    flown: Sequence[Sequence[Row]],
    burns: Sequence[ListedBurn],
    fuel_kg: float,
) -> str:
    """Such as "All 10 targets by 2 March, 11:09 UTC, for 4.4 kg (66 m/s) in 6 burns"."""
    done, needed = sum(task.done for task in tasks), sum(task.needed for task in tasks)
    if len(tasks) > 1:
        whole = sum(task.done == task.needed for task in tasks)
        what = f"All {len(tasks)} tasks done" if whole == len(tasks) else f"{whole} of {len(tasks)} tasks done"
        what += "" if whole == len(tasks) else f", with {done:,} of their {needed:,} targets,"
    elif (share := tasks[0].area_share) is not None:
        what = f"{done:,} of {needed:,} targets and " if done else ""
        what += f"{min(100 * share, 99.9):.1f}% of the area"
    elif not done:
        what = "No target"
    elif done < needed:
        what = f"{done:,} of {needed:,} targets"
    else:
        what = {1: "The target", 2: "Both targets"}.get(needed, f"All {needed:,} targets")
    if len(tasks) == 1 and done and tasks[0].looks is not None:
        looks = counted(tasks[0].looks, "look")
        what = f"{looks} at the target" if needed == 1 else f"{what} in {looks}"
    elif len(tasks) == 1 and tasks[0].gap_s is not None:
        gap = "with no gap over" if done == needed else "with gaps of up to"
        what += f" watched, {gap} {hours(tasks[0].gap_s)}"
    elif finishes_s := [task.finish_s for task in tasks if task.done or task.area_share]:
        what += f" by {moment(scenario, max(finishes_s), up=True)}"
        what += _delivery(scenario, flown, max(finishes_s))
    cost = f"for {amount(fuel_kg)} kg ({amount(delta_v_m_s(burns))} m/s) in {counted(len(burns), 'burn')}"
    return f"{what.rstrip(',')}, {cost if burns else NO_BURN}"


def burn_lines(scenario: Scenario, burns: Sequence[ListedBurn]) -> list[str]:
    names = [scenario.satellites[burn.row.satellite - 1].name for burn in burns]
    return [
        f"{moment(scenario, burn.row.time_s, seconds=True)}  {name:{max(map(len, names))}}  "
        f"{delta_v_m_s([burn]):7.3f} m/s  {_direction(burn.row)}{_length(scenario, burn)}"
        for name, burn in zip(names, burns, strict=True)
    ]


def _length(scenario: Scenario, burn: ListedBurn) -> str:
    """The date of the cut-off is left out if it is that of the ignition."""
    if not burn.duration_s:
        return ""
    lit, cut = (moment(scenario, row.time_s, seconds=True) for row in (burn.row, burn.end))
    return f", for {length_in_words(burn.duration_s)} until {cut.removeprefix(lit[:11]).removesuffix(' UTC')}"


def _direction(row: Row) -> str:
    if row.action == Action.IGNITION:
        return direction_in_words(*row.impulse_km_s)
    position, impulse = np.array([row.position_km]), np.array([row.impulse_km_s])
    ahead, left, down = (float(part[0]) for part in Sight.of(position, row.velocity_km_s - impulse, position + impulse))
    return direction_in_words(-down, ahead, left)


def _delivery(scenario: Scenario, flown: Sequence[Sequence[Row]], finish_s: float) -> str:
    """When the last look has left its satellite. The date is left out if it is that of the finish."""
    events = ([row for row in rows if row.action in (Action.LOOK, Action.TRANSMIT)] for rows in flown)
    pairs = (pair for rows in events for pair in itertools.pairwise(rows))
    ends_s = transmission_ends_s(scenario, itertools.chain(*flown))
    sent_s = [ends_s[row] for before, row in pairs if (before.action, row.action) == (Action.LOOK, Action.TRANSMIT)]
    sent_s += [end_s for row, end_s in ends_s.items() if scenario.satellites[row.satellite - 1].storage_gb]
    if not (scenario.downlink and sent_s):
        return ""
    date = moment(scenario, finish_s, up=True).partition(", ")[0]
    sent = moment(scenario, max(sent_s), up=True)
    return f", sent down by {sent.removeprefix(f'{date}, ')}"
