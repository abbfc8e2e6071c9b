"""The figures at the head of an observation plan's page."""

from collections.abc import Sequence

from overflight.models.constants import DAY_S
from overflight.problems.family import Verdict
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.wording import hours, moment
from overflight.problems.words import amount, counted
from overflight.report.content import Tile, percent_of
from overflight.report.flight import Flight
from overflight.report.observation.outcome import SolutionOutcome

_VERBS = {"survey": "seen", "revisit": "revisited", "track": "seen", "monitor": "watched"}


def head_tiles(scenario: Scenario, flight: Flight, outcomes: Sequence[SolutionOutcome], verdict: Verdict) -> list[Tile]:
    """Of a valid solution. A contest leads with its scores, and any other job with what is done, and when."""
    used_kg, burns = verdict.figures["fuel_kg"], counted(sum(event.kind == "burn" for event in flight.events), "burn")
    allowed_kg = scenario.allowed_fuel_kg
    if not verdict.score_is_detail:
        factor = "" if scenario.time_factor == 1.0 else f", times {scenario.time_factor:.4g}"
        return [
            Tile("Total score", f"{verdict.score['total']:,.2f}", counted(len(outcomes), "task") + factor),
            *(_score_tile(outcome, verdict) for outcome in outcomes),
            Tile("Fuel used", f"{used_kg:,.2f} kg", f"of {allowed_kg:,g} kg, in {burns}"),
        ]
    if len(outcomes) == 1:
        tiles = [_done_tile(outcomes[0]), *_time_tiles(scenario, outcomes[0])]
    else:
        tiles = [
            Tile(f"Task {own.title}", _done(own), _how(own) or f"targets {_VERBS[own.task.kind]}") for own in outcomes
        ]
    return [
        *tiles,
        Tile("Delta-v", f"{amount(verdict.figures['dv_m_s'])} m/s", f"in {burns}"),
        Tile("Fuel used", f"{amount(used_kg)} kg", f"of {allowed_kg:,g} kg"),
    ]


def _done(outcome: SolutionOutcome) -> str:
    return f"{sum(target in outcome.done_s for target in outcome.needed):,} of {len(outcome.needed):,}"


def _looks(outcome: SolutionOutcome) -> str:
    return counted(sum(map(outcome.look_count, outcome.needed)), "look")


def _longest_gap(outcome: SolutionOutcome) -> str:
    return hours(max(outcome.gaps_s[target] for target in outcome.needed))


def _done_tile(outcome: SolutionOutcome) -> Tile:
    verb, first = _VERBS[outcome.task.kind], outcome.needed[0]
    if len(outcome.needed) == 1 and first in outcome.shares:
        passes = counted(len(outcome.passes[first]), "pass")
        return Tile(f"Area {verb}", percent_of(outcome.shares[first]), f"in {passes}")
    noun = "Moving targets" if outcome.task.kind == "track" else "Targets"
    partly = sum(0 < share < 1 for share in outcome.shares.values())
    return Tile(f"{noun} {verb}", _done(outcome), f"and {partly:,} in part" if partly else f"in {_looks(outcome)}")


def _time_tiles(scenario: Scenario, outcome: SolutionOutcome) -> list[Tile]:
    if outcome.gaps_s:
        return [Tile("Longest gap", _longest_gap(outcome), "of any target" * (len(outcome.needed) > 1))]
    times_s = [*outcome.done_s.values(), *(own[-1].end_s for own in outcome.passes.values())]
    if max(times_s, default=-1.0) < 0:
        return []
    last_s = max(times_s)
    span = f"{last_s / 3600:.1f} h" if last_s < 3 * DAY_S else f"{last_s / DAY_S:.2f} days"
    return [Tile("Time to the last look", span, f"by {moment(scenario, last_s, up=True)}")]


def _how(outcome: SolutionOutcome) -> str:
    if outcome.task.kind == "track":
        return f"{_looks(outcome)}, longest gap {_longest_gap(outcome)}"
    if outcome.gaps_s:
        return f"longest gap {_longest_gap(outcome)}"
    if not outcome.is_done:
        return ""
    return f"in {(max(outcome.done_s[own] for own in outcome.needed) - outcome.task.start_s) / DAY_S:.2f} days"


def _score_tile(outcome: SolutionOutcome, verdict: Verdict) -> Tile:
    name, done = f"W{outcome.number}", f"{_done(outcome)} target{'s' * (len(outcome.needed) > 1)}"
    detail = ", ".join(filter(None, [done, _how(outcome)]))
    return Tile(f"{name} · {outcome.task.kind.capitalize()}", f"{verdict.score[name]:,.2f}", detail)
