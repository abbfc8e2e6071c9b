"""Which verified solutions are on the front."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pygmo

from overflight.optim.campaign import Campaign
from overflight.optim.derived_problems import term_values
from overflight.optim.state import VerifiedSolution

MOST_POINTS = 40


def front_with(
    campaign: Campaign, front: Sequence[VerifiedSolution], new: Sequence[VerifiedSolution]
) -> tuple[VerifiedSolution, ...]:
    """Those that no other equals or beats in every objective. Where they are too many, the most crowded go.

    Unless an objective tells how much of the job is done, only the solutions that do the most count.
    """
    pool = [*front, *(own for own in new if own.objectives)]
    if names := campaign.search.objectives:
        figures = campaign.family.figures(campaign.scenario)
        values = (term_values(figures, names, figures.verified(own.files, own.verdict)) for own in new)
        pool = [*front, *(replace(own, objectives=tuple(point)) for own, point in zip(new, values, strict=True))]
        if pool and not set(names) & set(figures.maximised):
            least = min(figures.shortfall(own.verdict) for own in pool)
            pool = [own for own in pool if np.isclose(figures.shortfall(own.verdict), least, rtol=1e-12, atol=0)]
    kept: list[VerifiedSolution] = []
    for own in sorted(pool, key=lambda own: own.objectives):
        if not any(np.less_equal(other.objectives, own.objectives).all() for other in kept):
            kept.append(own)
    while len(kept) > MOST_POINTS:
        del kept[int(np.argmin(pygmo.crowding_distance([own.objectives for own in kept])))]
    return tuple(kept)
