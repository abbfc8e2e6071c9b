"""What a reflight found, by the events of the timeline: at the same times, and with a pass over an area as one."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from overflight.optim.run import Run
from overflight.problems.observation.refly.result import EventOutcome, Reflight
from overflight.problems.observation.solution.file import SOLUTION_NAME
from overflight.report.event_kinds import LOOK
from overflight.report.observation.flight import observation_flight
from overflight.report.strips import by_strip
from overflight.report.tables import readable_utc


class Reflown(NamedTuple):
    """Of a pass, the margins are the least of its cells, the lateness the greatest, and the probability their mean."""

    time_s: float
    utc: str
    satellite: str
    name: str
    is_look: bool
    loss: str
    """What is lost and why, or nothing."""
    margin_km: float | None
    planned_margin_km: float
    late_s: float | None
    probability: float | None


def reflown_events(run: Run, reflight: Reflight) -> list[Reflown]:
    """`reflight` is of the run's solution."""
    assert run.files is not None
    flight = observation_flight(run.campaign.scenario, run.files[SOLUTION_NAME])
    found: dict[tuple[str, str, int | None], EventOutcome] = {
        (one.utc, one.satellite, one.target_id): one for one in reflight.looks
    }
    found |= {(one.utc, one.satellite, None): one for one in reflight.downlinks}
    events = [event for event in flight.events if event.partner]
    stamps = dict(zip(map(id, events), flight.utc([event.time_s for event in events], 3), strict=True))
    strips, reflown = by_strip(events), []
    for strip, utc in zip(strips, readable_utc(flight, [strip[0].time_s for strip in strips]), strict=True):
        satellite, is_look = flight.satellites[strip[0].satellite].name, strip[0].kind == LOOK
        keys = [
            (f"{stamps[id(own)]}Z", satellite, own.partner.id if is_look and own.partner else None) for own in strip
        ]
        name = strip[0].partner.name if strip[0].partner else ""
        reflown.append(
            Reflown(strip[0].time_s, utc, satellite, name, is_look, *_together([found[own] for own in keys]))
        )
    return reflown


def _together(parts: Sequence[EventOutcome]) -> tuple[str, float | None, float, float | None, float | None]:
    causes = [one.cause for one in parts if not one.holds]
    cells = f" {len(causes):,} of {len(parts):,} cells" * (len(parts) > 1)
    margins_km = [one.margin_km for one in parts if one.margin_km is not None]
    chances = [one.probability for one in parts if one.probability is not None]
    return (
        f"lost{cells}: {causes[0]}" if causes else "",
        min(margins_km, default=None),
        min(one.planned_margin_km for one in parts),
        max((one.late_s for one in parts if one.late_s is not None), key=abs, default=None),
        fmean(chances) if chances else None,
    )
