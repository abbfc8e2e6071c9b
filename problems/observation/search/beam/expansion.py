"""The picked successors are flown, and become the next stage's nodes with their exact ranks."""

import math
from typing import NamedTuple

from overflight.models.compilation import kernel
from overflight.models.constants import Ints
from overflight.models.detector.leg_accesses import slot_contacts, slot_looks
from overflight.models.detector.leg_contacts import Contact
from overflight.models.detector.leg_passes import Pass
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.leg import Leg, angles_at, shape_at
from overflight.models.propagator.phasing import SHORTEST_PHASING_S, phasing_impulse
from overflight.models.propagator.slots import allowed_manoeuvre, burn, survives
from overflight.models.records import Records
from overflight.problems.observation.objectives.reward import Earned, RewardModel, credit, reward_of
from overflight.problems.observation.search.beam.diversity import Successor
from overflight.problems.observation.search.beam.nodes import Beam, BeamNode, BeamStage, Costs, rank_of

_AIM_TOLERANCE_S = 1.5  # the ground track moves 0.7 km in this time
_TRUSTED_CORRECTION_M_S = 5.0
_LEAST_POINTS = 1e-4  # what is earned is kept in float32, so a look that was just taken may still seem to gain a trace


class Parentage(NamedTuple):
    """How each node of a stage came about."""

    parent: Ints
    manoeuvres: Records[Manoeuvre]


@kernel
def expand(
    stage: BeamStage, parents: Beam, successors: Records[Successor], given: int, children: Beam, step: Parentage
) -> int:
    """Fly `successors` into `children`, and fill in `step`. Returns how many stay up.

    The first `given` have their manoeuvres filled in already, and keep their places even if they sink.
    """
    environment, spacecraft, screens, rewards, costs, from_s, to_s = stage
    count, most_m_s = 0, spacecraft.max_impulse_m_s
    for index in range(len(successors)):
        successor, manoeuvre = successors[index], step.manoeuvres[count]
        before, after, node = parents.legs[successor.parent], children.legs[count], children.nodes[count]
        if index >= given:
            manoeuvre.delay_s, manoeuvre.radial_m_s, manoeuvre.cross_m_s = successor.delay_s, 0.0, successor.across_m_s
            manoeuvre.along_m_s = _impulse_m_s(before, from_s + successor.delay_s, successor)
        for attempt in range(2):
            time_s, impulse_m_s = allowed_manoeuvre(spacecraft, before, manoeuvre, from_s, to_s)
            burn(environment.forces, spacecraft, before, after, time_s, impulse_m_s)
            if attempt or index < given or successor.period_change == 0:
                break
            correction_m_s = _correction_m_s(before, after, successor)
            if correction_m_s == 0:
                break
            manoeuvre.along_m_s = min(max(manoeuvre.along_m_s + correction_m_s, -most_m_s), most_m_s)
        up = survives(spacecraft, before, after, to_s)
        if not up and index >= given:
            continue
        children.nodes[count], step.parent[count] = parents.nodes[successor.parent], successor.parent
        earned, inherited = children.earned[count], parents.earned[successor.parent]
        for entry in range(len(earned)):
            earned[entry] = inherited[entry]
        seen = slot_looks(environment, screens.targets, before, after, from_s, to_s)
        met = slot_contacts(environment, screens, before, after, from_s, to_s) if node.stored + seen else 0
        looks, contacts = screens.targets.passes[:seen], screens.contacts[:met]
        _take_looks(rewards, costs, node, earned, looks, contacts, environment.receivers.duration_s)
        node.rank = rank_of(costs, spacecraft, node, after, to_s) if up else -math.inf
        count += 1
    return count


@kernel
def _impulse_m_s(leg: Leg, time_s: float, successor: Successor) -> float:
    """The along-track impulse that changes the period by a share, from the vis-viva equation."""
    (a, ex, ey), phase = shape_at(leg, time_s), angles_at(leg, time_s)[1]
    circular, period_change, across = leg.phase_rate * a, successor.period_change, 1e-3 * successor.across_m_s
    speed = circular * (1 + ex * math.cos(phase) + ey * math.sin(phase))
    shrink = period_change * (2 / 3 - 5 / 9 * period_change)
    return (
        1e3 * (math.sqrt(speed * speed + circular * circular * shrink - across * across) - speed)
        if period_change
        else 0.0
    )


@kernel
def _correction_m_s(before: Leg, after: Leg, successor: Successor) -> float:
    """What to add to the impulse for the change in drag, which the estimate left out."""
    aim_s, span_s = successor.aim_s, successor.aim_s - after.start_s
    ahead_rad = angles_at(after, aim_s + successor.period_change * span_s)[1] - angles_at(before, aim_s)[1]
    ahead_rad += after.cos_i * (after.raan_rad - angles_at(before, after.start_s)[0])
    if span_s < SHORTEST_PHASING_S or abs(ahead_rad) < _AIM_TOLERANCE_S * after.phase_rate:
        return 0.0
    correction_m_s = phasing_impulse(1e3 * ahead_rad * after.a_km, span_s)
    return min(max(correction_m_s, -_TRUSTED_CORRECTION_M_S), _TRUSTED_CORRECTION_M_S)


@kernel
def _take_looks(
    rewards: RewardModel,
    costs: Costs,
    node: BeamNode,
    earned: Earned,
    looks: Records[Pass],
    contacts: Records[Contact],
    duration_s: float,
) -> None:
    """Store each look that is worth its room, and empty the storage at each contact."""
    since_s = -math.inf
    for load in range(len(contacts) + 1):
        until_s = contacts[load].time_s if load < len(contacts) else math.inf
        for look in looks:
            if since_s < look.time_s < until_s and node.stored < costs.storage:
                reward = reward_of(rewards, earned, look.site, look.time_s, look.radius_km)
                if reward.points > _LEAST_POINTS + 0.5 * costs.per_stored:
                    credit(rewards, earned, reward, look.time_s)
                    node.points += reward.points
                    node.undelivered += reward.points
                    node.stored, node.taken = node.stored + 1, node.taken + 1
        if load < len(contacts):
            node.stored, node.undelivered, since_s = 0, 0.0, until_s + duration_s
