"""Fuel and storage over time."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from overflight.problems.observation.scenario import Scenario
from overflight.report.charts import counting_axis, plain
from overflight.report.content import Chart
from overflight.report.flight import Flight
from overflight.report.palette import colour
from overflight.report.time_axis import TimeAxis


def resource_charts(scenario: Scenario, flight: Flight, axis: TimeAxis) -> list[Chart]:
    """Without a downlink storage has no limit, and so no chart."""
    fuel, storage = axis.figure("Fuel (kg)"), axis.figure("Looks stored")
    for index, satellite in enumerate(scenario.satellites):
        events = [event for event in flight.events if event.satellite == index]
        fuel_kg = [
            (event.time_s + event.duration_s, event.mass_kg - satellite.dry_kg)
            for event in events
            if event.kind == "burn"
        ]
        _add_steps(fuel, axis, index, satellite.name, [(0.0, satellite.fuel_kg), *fuel_kg], "%{y:.2f} kg")
        stored = [(event.time_s, float(event.details["stored"])) for event in events if "stored" in event.details]
        _add_steps(storage, axis, index, satellite.name, [(0.0, 0.0), *stored], "%{y} stored", width_px=1.1)
    charts = [Chart("Fuel left", fuel.update_yaxes(rangemode="tozero"), half=True)]
    if scenario.downlink is not None:
        axis.add_level(storage, scenario.downlink.storage, "Capacity")
        charts.append(Chart("Storage", storage.update_yaxes(**counting_axis(scenario.downlink.storage)), half=True))
    return charts


def _add_steps(
    figure: Figure,
    axis: TimeAxis,
    index: int,
    name: str,
    steps: Sequence[tuple[float, float]],
    hover: str,
    width_px: float = 2.0,
) -> None:
    """Each step is a time and the value from then on."""
    times_s, values = np.array([*steps, (axis.end_s, steps[-1][1])]).T
    figure.add_scatter(
        x=axis.at(times_s).astype(np.float32),
        y=values.astype(np.float32),
        mode="lines",
        name=plain(name),
        legendgroup=f"satellite {index}",
        line={"color": colour(index), "width": width_px, "shape": "hv"},
        hovertemplate=f"<b>{plain(name)}</b><br>{axis.hovered}: {hover}<extra></extra>",
    )
