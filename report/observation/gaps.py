"""A monitor task's chart: a row for each target, with its looks and the gaps that are too long."""

import itertools

import numpy as np

from overflight.report.charts import new_figure, plain
from overflight.report.content import Chart
from overflight.report.flight import Flight
from overflight.report.observation.outcome import SolutionOutcome
from overflight.report.observation.timeline import Timeline
from overflight.report.palette import ALERT, MUTED, colour

_MOST_ROWS, _LONGEST_NAME, _ROW_PX, _AXIS_PX = 40, 20, 18, 110


def gap_chart(flight: Flight, outcome: SolutionOutcome, timeline: Timeline) -> Chart:
    worst_first = sorted(outcome.needed, key=lambda target: -outcome.gaps_s[target] / outcome.max_gaps_s[target])
    shown = sorted(worst_first[:_MOST_ROWS])
    names, figure = [outcome.targets[target].name for target in shown], new_figure(f"{timeline.unit}s from the epoch")
    for is_long, name, line in ((False, "Gap", (MUTED, 1)), (True, "Gap too long", (ALERT, 4))):
        gaps = [
            (row, ends_s)
            for row, target in enumerate(shown)
            for ends_s in _gaps_s(outcome, target)
            if (ends_s[1] - ends_s[0] > outcome.max_gaps_s[target]) == is_long
        ]
        if gaps:
            x = timeline.at(np.ravel([(*ends_s, np.nan) for _, ends_s in gaps])).astype(np.float32)
            style = {"line": {"color": line[0], "width": line[1]}, "hoverinfo": "skip", "showlegend": is_long}
            figure.add_scatter(x=x, y=np.repeat([row for row, _ in gaps], 3), mode="lines", name=name, **style)
    looks = [(row, look) for row, target in enumerate(shown) for look in outcome.looks.get(target, ())]
    for index, satellite in enumerate(flight.satellites):
        own = [(row, look.time_s) for row, look in looks if look.satellite == index]
        figure.add_scatter(
            x=timeline.at([time_s for _, time_s in own]).astype(np.float32),
            y=[row for row, _ in own],
            mode="markers",
            name=plain(satellite.name),
            legendgroup=f"satellite {index}",
            marker={"color": colour(index), "size": 7},
            hovertemplate=f"{plain(satellite.name)}<br>{timeline.unit} %{{x:.2f}}<extra></extra>",
        )
    short = [plain(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…") for name in names]
    figure.update_yaxes(
        tickvals=list(range(len(shown))), ticktext=short, range=[len(shown), -1], showgrid=False, zeroline=False
    )
    caption = "Each dot is a look."
    if len(worst_first) > len(shown):
        caption += f" Of {len(worst_first):,} targets, these {len(shown)} have the longest gaps against their limits."
    height_px = max(Chart.height_px, _AXIS_PX + _ROW_PX * len(shown))
    return Chart(f"Task {outcome.number}: looks and gaps", figure, caption, height_px=height_px)


def _gaps_s(outcome: SolutionOutcome, target: int) -> list[tuple[float, float]]:
    (from_s, until_s), task = outcome.targets[target].window_s, outcome.task
    times_s = [look.time_s for look in outcome.looks.get(target, ())]
    return list(
        itertools.pairwise([max(from_s, task.start_s), *times_s, max(min(until_s, task.due_s), from_s, task.start_s)])
    )
