"""The page and the exports of a constellation."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from overflight.models.gdop import FIX_SATELLITES, Survey
from overflight.problems.constellation.scenario import DENSE_STEP_S, Scenario
from overflight.problems.constellation.solution import ConstellationSolution
from overflight.problems.constellation.solution_files import read_solution
from overflight.problems.constellation.verifier import solution_service
from overflight.problems.family import Verdict
from overflight.problems.words import counted
from overflight.report.constellation_flight import carrier_names, constellation_flight, deployments, satellite_name
from overflight.report.content import Chart, Column, Section, Table, Tile, WorldMap
from overflight.report.flight import Flight
from overflight.report.reporter import Reporter, score_tiles
from overflight.report.tables import burn_table

if TYPE_CHECKING:
    from overflight.report.constellation_charts import Manifests

METHOD = (
    "Overflight designs a constellation in three steps. It picks carriers and planes so that rings of satellites "
    "cover the cities evenly on the sampled days. It then moves every satellite's phase, height and node down the "
    "gradient of a smoothed GDOP, closes the last gaps by linear programming, and cuts the cost by removing "
    "satellites and adjusting the rest. Last, each satellite waits on its carrier until differential drift has set its "
    "node, and transfers by impulses that are corrected in Cartesian J2 motion. The figures on this page come from the "
    "solution's files, whichever program made them."
)


class ConstellationReporter(Reporter[Scenario]):
    @cached_property
    def _solution(self) -> ConstellationSolution:
        return read_solution(self.files)

    @cached_property
    def _flight(self) -> Flight:
        return constellation_flight(self.scenario, self._solution)

    def flight(self) -> Flight:
        return self._flight

    def tiles(self, verdict: Verdict) -> Sequence[Tile]:
        if not verdict.valid:
            return score_tiles(verdict)
        scenario, solution, figures = self.scenario, self._solution, verdict.figures
        served = f"{figures['cities_served']:,.0f} of {len(scenario.cities):,} cities"
        launches = counted(solution.launches, "launch")
        worst = f"{figures['worst_gdop']:.2f}" if "worst_gdop" in figures else "no fix"
        return [
            Tile("Weight served (Obj1)", f"{verdict.score['Obj1']:,g}", f"of {scenario.weights.sum():,g}: {served}"),
            Tile("Cost (Obj2)", f"{verdict.score['Obj2']:,g}", f"of a budget of {scenario.max_cost:,g}"),
            Tile(
                "Satellites",
                f"{len(solution.slots):,}",
                f"on {launches} and {counted(solution.piggybacks, 'piggyback')}",
            ),
            Tile("Worst GDOP", worst, f"at any city and sample; the limit is {scenario.max_gdop:g}"),
        ]

    def sections(self, verdict: Verdict) -> Sequence[Section]:
        names, deployed = carrier_names(self.scenario, self._solution), deployments(self._solution)
        by_task = [[(slot, way) for slot, way, task in deployed if task == index] for index in range(len(names))]
        manifests = [(name, aboard) for name, aboard in zip(names, by_task, strict=True) if aboard]
        return [
            self._constellation(manifests),
            self._service(solution_service(self.scenario, self._solution)),
            self._deployment(manifests),
            self._timeline(),
            Section("Cost", [self._cost_table()]),
            Section("Method", [], METHOD),
        ]

    def _constellation(self, manifests: "Manifests") -> Section:
        from overflight.report.constellation_charts import inertial_figure

        views = (("From 25° above the equator", 25.0), ("From above the north pole", 90.0))
        charts = [
            Chart(title, inertial_figure(self.scenario, manifests, rise), half=True, height_px=480)
            for title, rise in views
        ]
        columns = [Column("Satellite"), Column("Carrier"), Column("a (km)", 1), Column("e", 4)]
        columns += [Column(f"{angle} (°)", 2) for angle in ("Inclination", "Node", "Perigee", "Mean anomaly")]
        rows: list[tuple[str | float, ...]] = [
            (satellite_name(slot.number), carrier, *slot.orbit[:2], *map(math.degrees, slot.orbit[2:]))
            for carrier, aboard in manifests
            for slot, _ in aboard
        ]
        text = "One revolution of each satellite in the inertial frame. Dots mark the start of service."
        return Section("Constellation", [*charts, Table("Mean elements at the start of service", columns, rows)], text)

    def _service(self, service: Survey) -> Section:
        from overflight.report.constellation_charts import city_map, gdop_figure, in_view_figure

        scenario = self.scenario
        columns = [
            Column("City"),
            Column("Weight", 2),
            Column("Served"),
            Column("Worst GDOP", 2),
            Column("Samples failed", 0),
        ]
        rows = [
            (city.name, city.weight, "no" if failures else "yes", worst if worst < math.inf else None, failures)
            for city, worst, failures in zip(
                scenario.cities, service.worst_gdop.tolist(), service.failures.tolist(), strict=True
            )
        ]
        clipped = f"The dashed line is the limit. No fix, or a GDOP over {2 * scenario.max_gdop:g}, is drawn as that."
        blocks = (
            WorldMap(city_map(scenario, service), "Each city's worst GDOP. Larger dots have more weight."),
            Chart("Satellites in view", in_view_figure(scenario, service), f"A fix takes {FIX_SATELLITES}.", half=True),
            Chart("GDOP", gdop_figure(scenario, service), clipped, half=True),
            Table("Cities", columns, rows, "The worst GDOP is empty where some sample has no fix."),
        )
        days = ", ".join(map(str, scenario.service_days))
        text = f"GDOP is sampled every {scenario.step_s:g} s on these days of service, and on no others: {days}."
        if scenario.is_continuous:
            text = f"GDOP is checked every {DENSE_STEP_S:g} s of the whole service. The charts show these days: {days}."
        return Section("Service", blocks, text)

    def _deployment(self, manifests: "Manifests") -> Section:
        from overflight.report.constellation_charts import fuel_figure, node_figure

        drift = (
            "A satellite's node drifts more slowly on its higher orbit, so the day on which it leaves sets its plane."
        )
        blocks = (
            Chart("Fuel", fuel_figure(self.scenario, manifests), "The dashed line is a full tank.", half=True),
            Chart("Departures", node_figure(self.scenario, manifests), drift, half=True),
            burn_table(self._flight),
        )
        return Section("Deployment", blocks)

    def _timeline(self) -> Section:
        from overflight.report.time_axis import AxisPeriod, TimeAxis
        from overflight.report.timeline import entries_of, timeline_chart, timeline_table

        flight, entries = self._flight, entries_of(self._flight)
        axis = TimeAxis.of(flight, (AxisPeriod("Construction", 0.0, self.scenario.construction_s),))
        return Section("Timeline", [timeline_chart(flight, entries, axis), timeline_table(flight, entries)])

    def _cost_table(self) -> Table:
        scenario, solution = self.scenario, self._solution
        counts = (solution.launches, solution.piggybacks, len(solution.slots))
        prices = (scenario.launch_price, scenario.piggyback_price, scenario.satellite_price)
        items = zip(("Launches", "Piggybacks", "Satellites"), counts, prices, strict=True)
        rows: list[tuple[str | float | None, ...]] = [
            (name, count, price, count * price) for name, count, price in items
        ]
        rows.append(("Total", None, None, scenario.cost(*counts)))
        return Table(
            "What it costs", [Column("Item"), Column("Number", 0), Column("Price", 3), Column("Cost", 3)], rows
        )


REPORTER = ConstellationReporter
