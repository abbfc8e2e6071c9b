"""The section on how the search went."""

from collections.abc import Sequence

import numpy as np
from plotly.graph_objects import Figure

from overflight.optim.settings import SearchSettings
from overflight.optim.state import RoundRecord
from overflight.problems.words import counted
from overflight.report.charts import counting_axis, new_figure, plain
from overflight.report.content import Chart, Section
from overflight.report.palette import colour

_MOST_ROUNDS_DRAWN = 500
_MOST_ROUNDS_MARKED = 40
_MOST_ISLANDS_NAMED = 20


def convergence_section(history: Sequence[RoundRecord], search: SearchSettings) -> Section:
    last = history[-1]
    text = (
        f"{counted(last.round, 'round')} on {counted(len(last.island_fitness), 'island')} with seed {search.seed}, "
        f"in {_duration(last.wall_s)} ({_duration(last.cpu_s)} of CPU time)."
    )
    chosen = np.unique(np.linspace(0, len(history) - 1, _MOST_ROUNDS_DRAWN).round().astype(int))
    drawn = [history[index] for index in chosen]
    return Section("Search", [_island_chart(drawn, search), _score_chart(drawn)] if len(drawn) > 1 else [], text)


def _island_chart(history: Sequence[RoundRecord], search: SearchSettings) -> Chart:
    methods = [
        plain(" + ".join(step.name for step in kind.algorithm))
        for kind in search.islands
        for _ in range(kind.least_count)
    ]
    fitness = np.array([record.island_fitness for record in history])
    figure = _round_figure(history, "Best fitness")
    for index, (method, values) in enumerate(zip(methods, fitness.T, strict=True)):
        name = f"Island {index + 1}: {method}"
        figure.add_scatter(
            x=[record.round for record in history],
            y=values.tolist(),  # An infinite fitness becomes a gap.
            mode=_mode(history),
            name=name,
            showlegend=len(methods) <= _MOST_ISLANDS_NAMED,
            line={"color": colour(index), "width": 1.8},
            hovertemplate=name + "<br>Round %{x}: %{y:.6~g}<extra></extra>",
        )
    figure.update_yaxes(autorange="reversed")
    caption = "Fitness is minimised, so the axis points down. It is the search's estimate, not a result."
    return Chart("Each island's convergence", figure, caption, half=True)


def _score_chart(history: Sequence[RoundRecord]) -> Chart:
    figure = _round_figure(history, "Score")
    names = list(dict.fromkeys(name for record in history for name in record.score))
    for index, name in enumerate(["total"] if len(names) == 2 and "total" in names else names):
        figure.add_scatter(
            x=[record.round for record in history],
            y=[record.score.get(name) for record in history],
            customdata=[_duration(record.cpu_s) for record in history],
            mode=_mode(history),
            name=plain(name),
            line={"color": colour(index), "width": 1.8, "shape": "hv"},
            hovertemplate=plain(name) + ": %{y:.6~g}<br>Round %{x}, after %{customdata} of CPU time<extra></extra>",
        )
    figure.update_yaxes(rangemode="tozero")
    return Chart("Best verified score", figure, "The best solution so far, as the verifier scored it.", half=True)


def _round_figure(history: Sequence[RoundRecord], y_title: str) -> Figure:
    figure = new_figure("Round", y_title)
    return figure.update_xaxes(dtick=counting_axis(history[-1].round)["dtick"])


def _mode(history: Sequence[RoundRecord]) -> str:
    return "lines+markers" if len(history) <= _MOST_ROUNDS_MARKED else "lines"


def _duration(span_s: float) -> str:
    if span_s < 120:
        return f"{span_s:.0f} s"
    return f"{span_s / 60:.1f} min" if span_s < 7200 else f"{span_s / 3600:.1f} h"
