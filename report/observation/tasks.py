"""Charts for each task: how a survey went, a revisit's intervals, and the looks and gaps of a watch or a track."""

import math

import numpy as np

from overflight.models.constants import DAY_S
from overflight.report.charts import counting_axis, name_rows, new_figure, plain
from overflight.report.content import Chart
from overflight.report.flight import Flight
from overflight.report.observation.gaps import gap_chart
from overflight.report.observation.outcome import SolutionOutcome
from overflight.report.palette import GOOD, NEUTRAL, colour, translucent
from overflight.report.time_axis import TimeAxis

_BINS = 40
_MOST_SHIPS_NAMED = 30
_BAR_PX = 22
_FEWEST_BAR_SLOTS = 6  # So that a lone bar is not a block.
_ROOM = 1.04  # An axis runs a little past its last value.


def task_charts(flight: Flight, outcome: SolutionOutcome, of_cells: SolutionOutcome, axis: TimeAxis) -> list[Chart]:
    if outcome.task.kind == "survey":
        return [_survey_chart(outcome, of_cells, axis)]
    if outcome.task.kind == "revisit":
        return [_revisit_chart(outcome)] if any(len(own) > 1 for own in outcome.looks.values()) else []
    if outcome.task.kind == "monitor" or len(outcome.targets) == 1:
        return [gap_chart(flight, outcome, axis)]
    counts = _ship_chart(flight, outcome) if len(outcome.targets) <= _MOST_SHIPS_NAMED else _fleet_chart(outcome)
    return [counts, gap_chart(flight, outcome, axis)]


def _survey_chart(outcome: SolutionOutcome, of_cells: SolutionOutcome, axis: TimeAxis) -> Chart:
    """An area counts by the share of it that is covered."""
    start_s, done = outcome.task.start_s, sorted(of_cells.done_s, key=of_cells.done_s.__getitem__)
    done_s, is_one_area = [of_cells.done_s[own] for own in done], len(outcome.targets) == 1 < len(of_cells.targets)
    ends_early = outcome.is_done and done_s and done_s[-1] > start_s
    end_s = start_s + _ROOM * (done_s[-1] - start_s) if ends_early else outcome.task.end_s
    shares = [cell.share if (cell := of_cells.targets[own].cell) else 1.0 for own in done]
    most, noun = (100, "area covered (%)") if is_one_area else (len(outcome.targets), "targets seen")
    figure = new_figure(axis.title, noun.capitalize())
    figure.add_scatter(
        x=axis.at([start_s, *done_s, end_s]).astype(np.float32),
        y=(np.cumsum([0.0, *shares, 0.0]) * (100 if is_one_area else 1)).round(2),
        mode="lines",
        line={"color": NEUTRAL, "width": 2, "shape": "hv"},
        fill="tozeroy",
        fillcolor=translucent(NEUTRAL, 0.12),
        hovertemplate=axis.hovered + ": %{y}<extra></extra>",
    )
    figure.update_yaxes(range=[0, _ROOM * most], **counting_axis(most))
    return Chart(f"Task {outcome.number}: {noun}", figure, half=True)


def _revisit_chart(outcome: SolutionOutcome) -> Chart:
    task = outcome.task
    intervals_d = [span_s / DAY_S for target in outcome.looks if (span_s := outcome.interval_s(target)) is not None]
    wanted_d, tolerance_d = task.interval_s / DAY_S, task.tolerance_s / DAY_S
    # Bins meet at the tolerance's ends, so that none holds both intervals that fit and ones that don't.
    shown_d = [wanted_d - tolerance_d, wanted_d + tolerance_d, *intervals_d]
    spread_d = np.ptp(shown_d)
    width_d = max(tolerance_d / math.ceil(_BINS * tolerance_d / spread_d), spread_d / (4 * _BINS))
    bins, counts = np.unique(np.floor((np.array(intervals_d) - wanted_d) / width_d), return_counts=True)
    starts_d = wanted_d + bins * width_d
    figure = new_figure("Days between the first two looks", "Targets")
    figure.add_bar(
        x=starts_d + width_d / 2,
        y=counts,
        width=0.9 * width_d,
        customdata=[f"{start_d:.4g} to {start_d + width_d:.4g} days" for start_d in starts_d],
        hovertemplate="%{customdata}: %{y}<extra></extra>",
        marker={"color": NEUTRAL, "line": {"width": 0}},
    )
    band = {"fillcolor": translucent(GOOD, 0.13), "line_width": 0, "layer": "below"}
    figure.add_vrect(wanted_d - tolerance_d, wanted_d + tolerance_d, **band)
    figure.add_vline(wanted_d, line={"color": GOOD, "width": 1.5, "dash": "4px,3px"})
    figure.update_xaxes(range=[min(shown_d) - 2 * width_d, max(shown_d) + 2 * width_d])
    figure.update_yaxes(**counting_axis(counts.max(initial=0)))
    shaded = "one standard deviation of the score's bell" if task.objective == "ctoc11" else "the tolerance"
    caption = f"Wanted: {wanted_d:g} ± {tolerance_d:g} days. The shade is {shaded}."
    return Chart(f"Task {outcome.number}: revisit intervals", figure, caption, half=True)


def _ship_chart(flight: Flight, outcome: SolutionOutcome) -> Chart:
    ships = range(len(outcome.targets))
    counts = np.zeros((len(flight.satellites), len(ships)), dtype=int)
    for ship, looks in outcome.looks.items():
        for look in looks:
            counts[look.satellite, ship] += 1
    names = [ship.name for ship in outcome.targets]
    figure = new_figure("Looks")
    for index, satellite in enumerate(flight.satellites):
        figure.add_bar(
            x=counts[index],
            y=list(ships),
            orientation="h",
            name=plain(satellite.name),
            legendgroup=f"satellite {index}",
            marker={"color": colour(index), "line": {"width": 0}},
            customdata=[plain(name) for name in names],
            hovertemplate="<b>%{customdata}</b><br>" + plain(satellite.name) + ": %{x}<extra></extra>",
        )
    figure.update_layout(barmode="stack", bargap=0.5)
    totals = counts.sum(axis=0)
    labels = {"text": [f" {total}" for total in totals], "textposition": "middle right", "hoverinfo": "skip"}
    figure.add_scatter(x=totals, y=list(ships), mode="text", **labels)
    figure.update_xaxes(range=[0, 1.15 * max(totals.max(), 1)], **counting_axis(totals.max()))
    middle, reach = (len(ships) - 1) / 2, max(len(ships), _FEWEST_BAR_SLOTS) / 2
    name_rows(figure, names).update_yaxes(range=[middle + reach, middle - reach], showgrid=False)
    height_px = max(Chart.height_px, _BAR_PX * len(ships))
    return Chart(f"Task {outcome.number}: looks per target", figure, half=True, height_px=height_px)


def _fleet_chart(outcome: SolutionOutcome) -> Chart:
    ships = np.bincount([len(outcome.looks.get(ship, ())) for ship in range(len(outcome.targets))])
    figure = new_figure("Looks", "Targets")
    figure.add_bar(y=ships, marker_color=NEUTRAL, hovertemplate="%{y} with %{x} looks<extra></extra>")
    figure.update_xaxes(**counting_axis(len(ships))).update_yaxes(**counting_axis(ships.max()))
    return Chart(f"Task {outcome.number}: looks per target", figure, half=True)
