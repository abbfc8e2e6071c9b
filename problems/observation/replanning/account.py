"""What a replan tells its user: first how the old plan stands, and then what has changed and why."""

import math
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from overflight.problems.family import Verdict
from overflight.problems.observation.claims.steadiness import gain_in_words
from overflight.problems.observation.past import PlannedLook
from overflight.problems.observation.places import Route
from overflight.problems.observation.replanning.campaign import Carried
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.wording import moment
from overflight.problems.observation.targets.wanted import task_targets
from overflight.problems.observation.verifier.changes import Changes, SatelliteBurn, finished_names, images_on_board
from overflight.problems.words import amount, counted, direction_in_words

_MOST_LINES = 20
_SAME_PASS = timedelta(minutes=15)


class NamedLook(NamedTuple):
    """A look, or one pass over an area."""

    satellite: str
    target: str
    utc: str


def named_looks(scenario: Scenario, looks: Sequence[PlannedLook]) -> list[NamedLook]:
    named, lasts = [], dict[tuple[int, bool, int], timedelta]()
    for own in sorted(looks, key=lambda own: own.time_s):
        place, time = task_targets(scenario, scenario.tasks[own.task])[own.target], timedelta(seconds=own.time_s)
        key = own.satellite, isinstance(place, Route), scenario.wholes([place])[0].id
        if time - lasts.get(key, -2 * _SAME_PASS) > _SAME_PASS:
            utc = (scenario.epoch + time).isoformat(timespec="milliseconds").replace("+00:00", "Z")
            named.append(NamedLook(scenario.satellites[own.satellite].name, place.name, utc))
        lasts[key] = time
    return named


def done_names(scenario: Scenario) -> list[str]:
    """The targets that need nothing more: no look in any task, and no transmission."""
    later = [own.name for task in scenario.tasks[1:] for own in task_targets(scenario, task) if own.priority]
    wanted = {*later, *(own.target for own in images_on_board(scenario))}
    return [name for name in finished_names(scenario) if name not in wanted]


def standing_lines(scenario: Scenario, carried: Carried, lost: Sequence[PlannedLook], flown: Verdict) -> list[str]:
    """`flown` is the verdict of the old burns on the new orbits."""
    assert scenario.past
    frozen = sum(len(own.past.frozen) for own in scenario.satellites if own.past)
    done, stored = len(done_names(scenario)), len(images_on_board(scenario))
    lines = [
        f"By {moment(scenario, 0.0)}, {counted(done, 'target')} {'is' if done == 1 else 'are'} done"
        + f", with {counted(stored, 'image')} still on board" * bool(stored)
        + "."
        + f" The next {carried.frozen_s / 3600:g} h are frozen, with {counted(frozen, 'burn')}."
        * bool(carried.frozen_s)
    ]
    lines += _few(
        [f"{name} is {amount(own.off_km)} km from where the plan had it." for name, own in carried.orbits.items()]
    )
    count, losses = len(named_looks(scenario, scenario.past.planned_looks)), named_looks(scenario, lost)
    on = " on the new orbits" * bool(carried.orbits)
    if count:
        lines.append(f"Of the old plan's {counted(count, 'look')} to come, {count - len(losses):,} still hold{on}.")
    lines += _few([_look_line("Lost", own) for own in losses])
    return lines + [f"The old burns break a rule{on}: {fault}" for fault in flown.faults[:1]]


def change_lines(scenario: Scenario, changes: Changes, verdict: Verdict, flown: Verdict) -> list[str]:
    if not any(changes[1:]):
        return ["The plan stays as it was."]
    gain = gain_in_words(scenario, verdict, flown) if flown.valid else "keeps the rules"
    why = f", as it then {gain}" if gain else ", as the old one can't be kept whole"
    counts = f"{len(changes.kept):,} kept, {len(changes.dropped):,} dropped, {len(changes.added):,} added"
    burns = [("Dropped", own) for own in changes.dropped] + [("Added", own) for own in changes.added]
    looks = [("Dropped", own) for own in named_looks(scenario, changes.looks_dropped)]
    looks += [("Added", own) for own in named_looks(scenario, changes.looks_added)]
    return [
        f"The plan changes{why}. Burns: {counts}.",
        *_few([_burn_line(scenario, word, own) for word, own in sorted(burns, key=lambda own: own[1][1].time_s)]),
        *_few([_look_line(word, own) for word, own in sorted(looks, key=lambda own: own[1].utc)]),
    ]


def _burn_line(scenario: Scenario, word: str, burn: SatelliteBurn) -> str:
    name, (time_s, _, parts_m_s) = scenario.satellites[burn[0]].name, burn[1]
    size = f"{math.hypot(*parts_m_s):.3f} m/s {direction_in_words(*parts_m_s)}"
    return f"  {word:7}  {moment(scenario, time_s, seconds=True)}  {name} burns {size}"


def _look_line(word: str, look: NamedLook) -> str:
    return f"  {word:7}  {look.utc[:19].replace('T', ' ')} UTC  {look.satellite} looks at {look.target}"


def _few(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], f"  and {len(lines) - _MOST_LINES:,} more"]
