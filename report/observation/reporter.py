"""The observation family's headline figures and sections."""

from functools import cached_property

from overflight.models.constants import DAY_S
from overflight.problems.family import Verdict
from overflight.problems.observation.claims.schedules import kept_out
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.report.content import Section, Tile
from overflight.report.flight import ContactRow, Flight, Footprint
from overflight.report.observation.accesses import add_accesses
from overflight.report.observation.areas import area_section
from overflight.report.observation.contacts import contact_rows
from overflight.report.observation.flight import observation_flight
from overflight.report.observation.footprints import footprints_of
from overflight.report.observation.heights import height_charts
from overflight.report.observation.outcome import SolutionOutcome, by_whole_targets, task_outcomes
from overflight.report.observation.resources import resource_charts
from overflight.report.observation.swaths import swaths_of
from overflight.report.observation.tables import satellite_table, target_tables
from overflight.report.observation.tasks import task_charts
from overflight.report.observation.tiles import head_tiles
from overflight.report.observation.world import world_map
from overflight.report.reporter import Reporter
from overflight.report.tables import burn_table, orbit_table
from overflight.report.time_axis import AxisPeriod, TimeAxis
from overflight.report.timeline import entries_of, lanes_figure, timeline_chart, timeline_table


class ObservationReporter(Reporter[Scenario]):
    def flight(self) -> Flight:
        return self._flight

    def footprints(self) -> list[Footprint]:
        return footprints_of(self.scenario, self._flight)

    def contacts(self) -> list[ContactRow]:
        return contact_rows(self.scenario, self._flight, read_rows(self.files[SOLUTION_NAME]))

    def tiles(self, verdict: Verdict) -> list[Tile]:
        """An invalid solution has no score, and so no tiles."""
        return head_tiles(self.scenario, self._flight, self._outcomes, verdict) if verdict.valid else []

    def sections(self, verdict: Verdict) -> list[Section]:
        scenario, flight, outcomes, of_cells = self.scenario, self._flight, self._outcomes, self._outcomes_of_cells
        periods = tuple(AxisPeriod(task.kind.capitalize(), task.start_s, task.end_s) for task in scenario.tasks)
        axis = TimeAxis.of(flight, periods, is_whole=not outcomes[-1].is_done or bool(outcomes[-1].gaps_s))
        span = f"{scenario.tasks[-1].end_s / DAY_S:g}-day mission from {axis.epoch_utc} UTC."
        entries, swaths, lanes = entries_of(flight), swaths_of(scenario, flight), lanes_figure(flight, axis)
        rows = read_rows(self.files[SOLUTION_NAME]) if verdict.valid else []
        caption = add_accesses(lanes, scenario, flight, rows, axis) if verdict.valid else ""
        hindered = kept_out(scenario, rows, verdict) if verdict.valid else []
        has_areas = scenario.areas and any(task.has_sites for task in scenario.tasks)
        charts = [chart for pair in zip(outcomes, of_cells, strict=True) for chart in task_charts(flight, *pair, axis)]
        return [
            *([Section("Orbits", [orbit_table("Mean elements at the epoch", verdict.orbits)])] * bool(verdict.orbits)),
            Section("Burns", [burn_table(flight)]),
            Section("Map", [world_map(scenario, flight, outcomes, axis, swaths)], span),
            Section(
                "Timeline", [timeline_chart(flight, entries, axis, lanes, caption), timeline_table(flight, entries)]
            ),
            Section(
                "Targets",
                [*charts, *target_tables(scenario, flight, outcomes, [*verdict.misses, *self.misses, *hindered])],
            ),
            *([area_section(scenario, flight, outcomes, of_cells, swaths)] if has_areas else []),
            Section("Heights", height_charts(scenario, flight, entries, axis)),
            Section("Resources", [*resource_charts(scenario, flight, axis, rows), satellite_table(scenario, flight)]),
        ]

    @cached_property
    def _flight(self) -> Flight:
        return observation_flight(self.scenario, self.files[SOLUTION_NAME])

    @cached_property
    def _outcomes(self) -> list[SolutionOutcome]:
        return [by_whole_targets(self.scenario, self._flight, outcome) for outcome in self._outcomes_of_cells]

    @cached_property
    def _outcomes_of_cells(self) -> list[SolutionOutcome]:
        return task_outcomes(self.scenario, self._flight)
