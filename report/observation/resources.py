"""Fuel, storage and charge over time."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.verifier.battery import charges_wh
from overflight.report.charts import counting_axis, plain
from overflight.report.content import Chart
from overflight.report.flight import Event, Flight
from overflight.report.palette import colour
from overflight.report.time_axis import TimeAxis


def resource_charts(scenario: Scenario, flight: Flight, axis: TimeAxis, rows: Sequence[Row]) -> list[Chart]:
    """What has no limit gets no chart. The charge needs the `rows` of a valid solution."""
    fuel, storage = axis.figure("Fuel (kg)"), axis.figure("Looks stored")
    data, charge, directory = axis.figure("Stored (GB)"), axis.figure("Charge (Wh)"), Directory(scenario)
    for index, satellite in enumerate(scenario.satellites):
        events = [event for event in flight.events if event.satellite == index]
        fuel_kg = [
            (event.time_s + event.duration_s, event.mass_kg - satellite.dry_kg)
            for event in events
            if event.kind == "burn"
        ]
        _add_steps(fuel, axis, index, satellite.name, [(0.0, satellite.fuel_kg), *fuel_kg], "%{y:.2f} kg")
        stored = [(event.time_s, float(event.details["stored"])) for event in events if "stored" in event.details]
        if satellite.storage_gb:
            _add_steps(data, axis, index, satellite.name, _data_gb(events), "%{y:.2f} GB", 1.1, "linear")
        else:
            _add_steps(storage, axis, index, satellite.name, [(0.0, 0.0), *stored], "%{y} stored", width_px=1.1)
        if satellite.power and rows:
            times_s, levels_wh = charges_wh(directory, [row for row in rows if row.satellite == index + 1])
            levels = [
                (time_s, own_wh) for time_s, own_wh in zip(times_s, levels_wh, strict=True) if time_s < axis.end_s
            ]
            levels.append((axis.end_s, float(np.interp(axis.end_s, times_s, levels_wh))))
            _add_steps(charge, axis, index, satellite.name, levels, "%{y:.1f} Wh", 1.1, "linear")
    charts = [Chart("Fuel left", fuel.update_yaxes(rangemode="tozero"), half=True)]
    if scenario.downlink is not None and not all(own.storage_gb for own in scenario.satellites):
        axis.add_level(storage, scenario.downlink.storage, "Capacity")
        charts.append(Chart("Storage", storage.update_yaxes(**counting_axis(scenario.downlink.storage)), half=True))
    limits = (
        ("Data on board", data, "Capacity", {own.storage_gb for own in scenario.satellites if own.storage_gb}),
        ("Battery", charge, "Least charge", {own.power.min_wh for own in scenario.satellites if own.power and rows}),
    )
    for title, figure, name, own_levels in limits:
        for number, level in enumerate(sorted(own_levels)):
            axis.add_level(figure, level, name, showlegend=not number)
        charts += [Chart(title, figure.update_yaxes(rangemode="tozero"), half=True)] * bool(own_levels)
    return charts


def _data_gb(events: Sequence[Event]) -> list[tuple[float, float]]:
    """It rises at each look, and falls through each transmission."""
    points = [(0.0, 0.0)]
    for event in (own for own in events if own.kind in ("observation", "downlink")):
        points += [(event.time_s, points[-1][1]), (event.time_s + event.duration_s, float(event.details["stored_gb"]))]
    return points


def _add_steps(
    figure: Figure,
    axis: TimeAxis,
    index: int,
    name: str,
    steps: Sequence[tuple[float, float]],
    hover: str,
    width_px: float = 2.0,
    shape: str = "hv",
) -> None:
    """Each step is a time, and the value from then on or, if the `shape` is linear, just then."""
    times_s, values = np.array([*steps, (axis.end_s, steps[-1][1])]).T
    figure.add_scatter(
        x=axis.at(times_s).astype(np.float32),
        y=values.astype(np.float32),
        mode="lines",
        name=plain(name),
        legendgroup=f"satellite {index}",
        line={"color": colour(index), "width": width_px, "shape": shape},
        hovertemplate=f"<b>{plain(name)}</b><br>{axis.hovered}: {hover}<extra></extra>",
    )
