"""The picked offers are flown in the fast model, and become the next stage's nodes with their exact ranks."""

import math
from typing import Any

from overflight.models.compilation import kernel
from overflight.models.constants import Ints
from overflight.models.fast.leg import Leg, angles_at, shape_at
from overflight.models.fast.slot import (
    Craft,
    Lookout,
    Scene,
    allowed_manoeuvre,
    burn,
    slot_contacts,
    slot_looks,
    survives,
)
from overflight.optim.beam.appraisal import Appraisal, credit, worth_of
from overflight.optim.beam.nodes import Beam, Costs, rank_of

_AIM_TOLERANCE_S = 1.5  # the ground track moves 0.7 km in this time
_SHORTEST_LEVER_S = 3000.0
_TRUSTED_CORRECTION_M_S = 5.0
_LEAST_POINTS = 1e-4  # accounts are float32, so a look that was just taken may still seem to gain a trace


@kernel
def grow(
    scene: Scene,
    craft: Craft,
    lookout: Lookout,
    appraisal: Appraisal,
    costs: Costs,
    from_s: float,
    to_s: float,
    parents: Beam,
    offers: Any,
    given: int,
    children: Beam,
    lineage: Ints,
    manoeuvres: Any,
) -> int:
    """Fly `offers` into `children`, noting each one's parent and manoeuvre. Returns how many stay up.

    The first `given` have their manoeuvres filled in already, and keep their places even if they sink.
    """
    count = 0
    for index in range(len(offers)):
        offer, manoeuvre = offers[index], manoeuvres[count]
        before, after, node = parents.legs[offer.parent], children.legs[count], children.nodes[count]
        if index >= given:
            manoeuvre.delay_s, manoeuvre.radial_m_s, manoeuvre.cross_m_s = offer.delay_s, 0.0, 0.0
            manoeuvre.along_m_s = _impulse_m_s(before, from_s + offer.delay_s, offer.period_change)
        for attempt in range(2):
            time_s, impulse_m_s = allowed_manoeuvre(craft, before, manoeuvre, from_s, to_s)
            burn(scene, craft, before, after, time_s, impulse_m_s)
            if attempt or index < given or offer.period_change == 0:
                break
            correction_m_s = _correction_m_s(before, after, offer)
            if correction_m_s == 0:
                break
            manoeuvre.along_m_s = min(
                max(manoeuvre.along_m_s + correction_m_s, -craft.max_impulse_m_s), craft.max_impulse_m_s
            )
        up = survives(craft, before, after, to_s)
        if not up and index >= given:
            continue
        children.nodes[count], lineage[count] = parents.nodes[offer.parent], offer.parent
        accounts, inherited = children.accounts[count], parents.accounts[offer.parent]
        for account in range(len(accounts)):
            accounts[account] = inherited[account]
        look_count = slot_looks(scene, craft, lookout.targets, before, after, from_s, to_s)
        contact_count = slot_contacts(scene, lookout, before, after, from_s, to_s) if node.stored + look_count else 0
        looks, contacts = lookout.targets.passes[:look_count], lookout.contacts[:contact_count]
        _take_looks(appraisal, costs, node, accounts, looks, contacts, scene.receivers.duration_s)
        node.rank = rank_of(costs, craft, node, after, to_s) if up else -math.inf
        count += 1
    return count


@kernel
def _impulse_m_s(leg: Leg, time_s: float, period_change: float) -> float:
    """The along-track impulse that changes the period by a share, from the vis-viva equation."""
    (a, ex, ey), phase = shape_at(leg, time_s), angles_at(leg, time_s)[1]
    circular = leg.phase_rate * a
    speed = circular * (1 + ex * math.cos(phase) + ey * math.sin(phase))
    shrink = period_change * (2 / 3 - 5 / 9 * period_change)
    return 1e3 * (math.sqrt(speed * speed + circular * circular * shrink) - speed) if period_change else 0.0


@kernel
def _correction_m_s(before: Leg, after: Leg, offer: Any) -> float:
    """What to add to the impulse for the change in drag, which the estimate left out."""
    lever_s = offer.aim_s - after.start_s
    ahead_rad = angles_at(after, offer.aim_s + offer.period_change * lever_s)[1] - angles_at(before, offer.aim_s)[1]
    if lever_s < _SHORTEST_LEVER_S or abs(ahead_rad) < _AIM_TOLERANCE_S * after.phase_rate:
        return 0.0
    return min(max(1e3 * ahead_rad * after.a_km / (3 * lever_s), -_TRUSTED_CORRECTION_M_S), _TRUSTED_CORRECTION_M_S)


@kernel
def _take_looks(
    appraisal: Appraisal, costs: Costs, node: Any, accounts: Any, looks: Any, contacts: Any, duration_s: float
) -> None:
    """Store each look that is worth its room, and empty the storage at each contact."""
    since_s = -math.inf
    for load in range(len(contacts) + 1):
        until_s = contacts[load].time_s if load < len(contacts) else math.inf
        for look in looks:
            if since_s < look.time_s < until_s and node.stored < costs.storage:
                worth = worth_of(appraisal, accounts, look.site, look.time_s, look.radius_km)
                if worth.points > _LEAST_POINTS + 0.5 * costs.per_stored:
                    credit(appraisal, accounts, worth)
                    node.points += worth.points
                    node.undelivered += worth.points
                    node.stored, node.taken = node.stored + 1, node.taken + 1
        if load < len(contacts):
            node.stored, node.undelivered, since_s = 0, 0.0, until_s + duration_s
