"""The observation family's headline figures and sections."""

from functools import cached_property

from overflight.models.constants import DAY_S
from overflight.problems.family import Verdict
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.wording import hours
from overflight.report.content import Section, Tile, counted
from overflight.report.flight import Flight
from overflight.report.observation.accesses import access_section
from overflight.report.observation.areas import area_section, by_whole_targets
from overflight.report.observation.flight import observation_flight
from overflight.report.observation.heights import height_charts
from overflight.report.observation.outcome import SolutionOutcome, task_outcomes
from overflight.report.observation.resources import resource_charts
from overflight.report.observation.swaths import swaths_of
from overflight.report.observation.tables import satellite_table, target_tables
from overflight.report.observation.tasks import task_chart
from overflight.report.observation.timeline import Timeline
from overflight.report.observation.world import world_map
from overflight.report.reporter import Reporter
from overflight.report.tables import burn_table, readable_utc


class ObservationReporter(Reporter[Scenario]):
    def flight(self) -> Flight:
        return self._flight

    def tiles(self, verdict: Verdict) -> list[Tile]:
        """An invalid solution has no score, and so no tiles."""
        if not verdict.valid:
            return []
        scenario = self.scenario
        factor = "" if scenario.time_factor == 1.0 else f", times {scenario.time_factor:.4g}"
        used_kg = verdict.figures["fuel_kg"]
        allowed_kg = min(sum(each.fuel_kg for each in scenario.satellites), scenario.limits.max_total_fuel_kg)
        burns = sum(event.kind == "burn" for event in self._flight.events)
        return [
            Tile("Total score", f"{verdict.score['total']:,.2f}", counted(len(scenario.tasks), "task") + factor),
            *(_task_tile(outcome, verdict) for outcome in self._outcomes),
            Tile("Fuel used", f"{used_kg:,.2f} kg", f"of {allowed_kg:,g} kg, in {counted(burns, 'burn')}"),
        ]

    def sections(self, verdict: Verdict) -> list[Section]:
        scenario, flight, outcomes = self.scenario, self._flight, self._outcomes
        timeline = Timeline.of(flight, scenario.tasks)
        span = f"{scenario.tasks[-1].end_s / DAY_S:g}-day mission from {readable_utc(flight, [0.0])[0]} UTC."
        swaths = swaths_of(scenario, flight)
        has_areas = scenario.areas and any(task.has_sites for task in scenario.tasks)
        return [
            Section("Burns", [burn_table(flight)]),
            Section("Map", [world_map(scenario, flight, outcomes, timeline, swaths)], span),
            *([area_section(scenario, flight, self._outcomes_of_cells, swaths)] if has_areas else []),
            *([access_section(scenario, flight, read_rows(self.files[SOLUTION_NAME]))] if verdict.valid else []),
            Section("Heights", height_charts(scenario, flight, timeline)),
            Section("Resources", [*resource_charts(scenario, flight, timeline), satellite_table(scenario, flight)]),
            Section("Tasks", [task_chart(flight, outcome, timeline) for outcome in outcomes]),
            Section("Targets", target_tables(scenario, flight, outcomes)),
        ]

    @cached_property
    def _flight(self) -> Flight:
        return observation_flight(self.scenario, self.files[SOLUTION_NAME])

    @cached_property
    def _outcomes(self) -> list[SolutionOutcome]:
        return [by_whole_targets(self.scenario, outcome) for outcome in self._outcomes_of_cells]

    @cached_property
    def _outcomes_of_cells(self) -> list[SolutionOutcome]:
        return task_outcomes(self.scenario, self._flight)


def _task_tile(outcome: SolutionOutcome, verdict: Verdict) -> Tile:
    name, kind = f"W{outcome.number}", outcome.task.kind
    noun = "ship" if kind == "track" else "target"
    done = f"{verdict.figures[f'task{outcome.number}_targets_done']:,.0f} of {counted(len(outcome.needed), noun)}"
    last_day = verdict.figures.get(f"task{outcome.number}_completion_day")
    if kind == "track":
        done += f", {counted(sum(map(len, outcome.looks.values())), 'look')}"
    elif outcome.gaps_s:
        done += f", longest gap {hours(max(outcome.gaps_s[target] for target in outcome.needed))}"
    elif last_day is not None:
        done += f", in {last_day - outcome.task.start_s / DAY_S:.2f} days"
    return Tile(f"{name} · {kind.capitalize()}", f"{verdict.score[name]:,.2f}", done)
