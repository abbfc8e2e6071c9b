"""Each satellite's accesses on its orbit as flown, for the timeline."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from overflight.models.detector.windows import AccessWindow
from overflight.models.records import joined, zeros
from overflight.problems.observation.planning.access_windows import TooManyAccessesError, WindowFinder, within_tasks
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.solution.trajectories import trajectory_of_rows
from overflight.problems.words import counted
from overflight.report.charts import plain
from overflight.report.flight import Flight
from overflight.report.palette import MUTED, translucent
from overflight.report.tables import readable_utc
from overflight.report.time_axis import TimeAxis
from overflight.report.timeline import HOVER, and_more, lane_px, thinned


def add_accesses(figure: Figure, scenario: Scenario, flight: Flight, rows: Sequence[Row], axis: TimeAxis) -> str:
    """Those of a valid solution, as ticks in the lanes of the timeline. Returns a caption."""
    finder = WindowFinder(scenario)
    try:
        flown = (
            trajectory_of_rows(scenario, [row for row in rows if row.satellite == number], own.arcs[-1].end_s)
            for number, own in enumerate(flight.satellites, 1)
        )
        found = [finder.of_flight(satellite, own) for satellite, own in enumerate(flown)]
    except TooManyAccessesError:
        return "There are too many accesses to draw."
    accesses = within_tasks(scenario, finder.targets, joined([zeros(AccessWindow, 0), *found]))
    accesses = accesses[accesses["nearest_s"] <= axis.end_s]
    shown, counts = thinned(accesses["nearest_s"], accesses["satellite"], axis, len(flight.satellites))
    drawn = accesses[shown]
    stamps = readable_utc(flight, drawn["nearest_s"].tolist())
    angles_deg = np.degrees([drawn["off_nadir_rad"], drawn["sun_elevation_rad"]])
    texts = [
        f"<b>{plain(finder.targets[target].name)}</b>{and_more(count)}<br>Access, nearest at {stamp} UTC<br>"
        f"{abs(off_nadir_deg):.1f}° off nadir, Sun at {sun_deg:.0f}°"
        for target, count, stamp, off_nadir_deg, sun_deg in zip(
            drawn["target"], counts, stamps, *angles_deg, strict=True
        )
    ]
    tint = translucent(MUTED, 0.6)
    tick = {"symbol": "line-ns", "size": 0.3 * lane_px(flight), "color": tint, "line": {"color": tint, "width": 1.2}}
    style = {"mode": "markers", "name": "Access", "hovertemplate": HOVER}
    figure.add_scatter(x=axis.at(drawn["nearest_s"]), y=drawn["satellite"], text=texts, marker=tick, **style)
    return (
        f"An access is a chance of a look. In this time, the orbits as flown give {counted(len(accesses), 'access')}."
    )
