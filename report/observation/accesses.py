"""The timeline of each satellite's accesses, and of the looks that the plan takes."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from overflight.models.constants import Floats
from overflight.models.detector.windows import AccessWindow
from overflight.models.records import Records, joined, zeros
from overflight.problems.observation.planning.access_windows import TooManyAccessesError, WindowFinder, within_tasks
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.solution.trajectories import trajectory_of_rows
from overflight.report.charts import plain
from overflight.report.content import Chart, Section, counted
from overflight.report.flight import Flight
from overflight.report.observation.timeline import Timeline
from overflight.report.palette import MUTED, colour, translucent
from overflight.report.strips import condensed
from overflight.report.tables import readable_utc

_MOST_MARKS = 4000
"""Of each kind. Beyond that, those that are close in time share a mark."""
_FEWEST_MARKS_IN_A_ROW = 150
_LONGEST_NAME = 14
_ROW_PX, _TIGHT_ROW_PX, _MOST_ROOMY_ROWS, _FRAME_PX = 36, 18, 12, 90
_HOVER = "%{text}<extra></extra>"


def access_section(scenario: Scenario, flight: Flight, rows: Sequence[Row]) -> Section:
    """Of a valid solution."""
    finder, timeline = WindowFinder(scenario), Timeline(scenario.tasks[-1].end_s, scenario.tasks)
    try:
        ends_s = [own.arcs[-1].end_s for own in flight.satellites]
        flown = (
            trajectory_of_rows(scenario, [row for row in rows if row.satellite == k + 1], end_s)
            for k, end_s in enumerate(ends_s)
        )
        found = [finder.of_flight(satellite, own) for satellite, own in enumerate(flown)]
    except TooManyAccessesError:
        return Section("Accesses", [], "There are too many accesses to draw.")
    accesses = within_tasks(scenario, finder.targets, joined([zeros(AccessWindow, 0), *found]))
    looks = [event for event in condensed(flight.events) if event.kind == "observation" and event.partner]
    figure, count = timeline.figure(""), len(flight.satellites)
    row_px = _ROW_PX if count <= _MOST_ROOMY_ROWS else _TIGHT_ROW_PX
    _add_accesses(figure, flight, timeline, accesses, [target.name for target in finder.targets], row_px)
    times_s, lanes = np.array([look.time_s for look in looks]), np.array([look.satellite for look in looks], np.int64)
    shown, counts = _thinned(times_s, lanes, timeline, count)
    texts = [
        f"<b>{plain(look.partner.name if look.partner else '')}</b>{_more(more)}<br>Look at {stamp} UTC"
        for look, more, stamp in zip([looks[k] for k in shown], counts, _stamps(flight, times_s[shown]), strict=True)
    ]
    dot = {
        "size": 0.17 * row_px + 4,
        "color": list(map(colour, lanes[shown])),
        "line": {"color": "white", "width": 0.8},
    }
    style = {"mode": "markers", "name": "Look", "hovertemplate": _HOVER}
    figure.add_scatter(x=timeline.at(times_s[shown]), y=lanes[shown], text=texts, marker=dot, **style)
    names = [own.name if len(own.name) <= _LONGEST_NAME else _shortened(own.name) for own in flight.satellites]
    figure.update_yaxes(tickvals=list(range(count)), ticktext=list(map(plain, names)), range=[count - 0.4, -0.6])
    caption = (
        f"On the orbits as flown there {'is' if len(accesses) == 1 else 'are'} {counted(len(accesses), 'access')}, "
        f"and the plan takes {len(looks):,}. A pass over an area counts once."
    )
    chart = Chart("Accesses and looks, by satellite", figure, caption, height_px=_FRAME_PX + row_px * count)
    return Section("Accesses", [chart])


def _add_accesses(
    figure: Figure, flight: Flight, timeline: Timeline, accesses: Records[AccessWindow], names: list[str], row_px: int
) -> None:
    shown, counts = _thinned(accesses["nearest_s"], accesses["satellite"], timeline, len(flight.satellites))
    accesses, stamps = accesses[shown], _stamps(flight, accesses["nearest_s"][shown])
    angles_deg = np.degrees([accesses["off_nadir_rad"], accesses["sun_elevation_rad"]])
    texts = [
        f"<b>{plain(names[target])}</b>{_more(more)}<br>Access at {stamp} UTC<br>"
        f"{abs(off_nadir_deg):.1f}° off nadir, Sun at {sun_deg:.0f}°"
        for target, more, stamp, off_nadir_deg, sun_deg in zip(
            accesses["target"], counts, stamps, *angles_deg, strict=True
        )
    ]
    tint = translucent(MUTED, 0.6)
    tick = {"symbol": "line-ns", "size": 0.45 * row_px, "color": tint, "line": {"color": tint, "width": 1.2}}
    style = {"mode": "markers", "name": "Access", "hovertemplate": _HOVER}
    figure.add_scatter(x=timeline.at(accesses["nearest_s"]), y=accesses["satellite"], text=texts, marker=tick, **style)


def _thinned(times_s: Floats, rows: np.ndarray, timeline: Timeline, row_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Which marks are drawn, and how many each stands for."""
    if len(times_s) <= _MOST_MARKS:
        return np.arange(len(times_s)), np.ones(len(times_s), np.int64)
    bins = max(_MOST_MARKS // row_count, _FEWEST_MARKS_IN_A_ROW)
    keys = rows * (bins + 1) + np.floor(times_s / timeline.end_s * bins)
    return np.unique(keys, return_index=True, return_counts=True)[1:]


def _more(count: int) -> str:
    return f" and {count - 1:,} more" if count > 1 else ""


def _stamps(flight: Flight, times_s: Floats) -> list[str]:
    return readable_utc(flight, times_s.tolist())


def _shortened(name: str) -> str:
    """The end stays, since the satellites of a fleet often differ only there."""
    return f"{name[: _LONGEST_NAME - 6]}…{name[-5:]}"
