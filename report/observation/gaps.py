"""A row for each target that is watched or tracked, with its looks and any gaps that are too long."""

import math

import numpy as np

from overflight.report.charts import name_rows, new_figure, plain
from overflight.report.content import Chart
from overflight.report.flight import Flight
from overflight.report.observation.outcome import SolutionOutcome
from overflight.report.palette import ALERT, MUTED, colour
from overflight.report.time_axis import TimeAxis

_MOST_ROWS, _ROW_PX, _AXIS_PX = 40, 22, 90


def gap_chart(flight: Flight, outcome: SolutionOutcome, axis: TimeAxis) -> Chart:
    limits_s = outcome.max_gaps_s or [math.inf] * len(outcome.targets)
    worst_first = sorted(outcome.needed, key=lambda own: (-outcome.gaps_s[own] / limits_s[own], -outcome.gaps_s[own]))
    shown = sorted(worst_first[:_MOST_ROWS])
    names, figure = [outcome.targets[target].name for target in shown], new_figure(axis.title)
    for is_long, name, line in ((False, "Gap", (MUTED, 1)), (True, "Gap too long", (ALERT, 4))):
        gaps = [
            (row, ends_s)
            for row, target in enumerate(shown)
            for ends_s in outcome.unseen_s(target)
            if (ends_s[1] - ends_s[0] > limits_s[target]) == is_long
        ]
        if gaps:
            x = axis.at(np.ravel([(*ends_s, np.nan) for _, ends_s in gaps])).astype(np.float32)
            style = {"line": {"color": line[0], "width": line[1]}, "hoverinfo": "skip", "showlegend": is_long}
            figure.add_scatter(x=x, y=np.repeat([row for row, _ in gaps], 3), mode="lines", name=name, **style)
    looks = [(row, look) for row, target in enumerate(shown) for look in outcome.looks.get(target, ())]
    for index, satellite in enumerate(flight.satellites):
        if not (own := [(row, look.time_s) for row, look in looks if look.satellite == index]):
            continue
        figure.add_scatter(
            x=axis.at([time_s for _, time_s in own]).astype(np.float32),
            y=[row for row, _ in own],
            mode="markers",
            name=plain(satellite.name),
            legendgroup=f"satellite {index}",
            marker={"color": colour(index), "size": 7},
            hovertemplate=f"{plain(satellite.name)}<br>{axis.hovered}<extra></extra>",
        )
    name_rows(figure, names).update_yaxes(showgrid=False)
    caption = "Each dot is a look."
    if len(worst_first) > len(shown):
        caption += f" Of {len(worst_first):,} targets, these {len(shown)} have the worst gaps."
    height_px = _AXIS_PX + _ROW_PX * len(shown)
    return Chart(f"Task {outcome.number}: looks and gaps", figure, caption, height_px=height_px)
