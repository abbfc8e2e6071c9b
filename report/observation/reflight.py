"""What `overflight refly` found: its file in the run folder, and its section of the report."""

import hashlib
import logging
from collections.abc import Sequence

from pydantic import ValidationError

from overflight.models.constants import DAY_S
from overflight.optim.run import Run
from overflight.optim.storage import write_atomically
from overflight.problems.observation.refly.result import Reflight
from overflight.problems.observation.solution.file import SOLUTION_NAME
from overflight.report.charts import new_figure, plain
from overflight.report.content import Block, Chart, Column, Section, Table
from overflight.report.observation.reflown import Reflown, reflown_events
from overflight.report.palette import ALERT, MUTED, colour

REFLIGHT_NAME = "refly.json"

log = logging.getLogger(__name__)


def keep_reflight(run: Run, reflight: Reflight) -> None:
    write_atomically({run.folder / REFLIGHT_NAME: (reflight.model_dump_json(indent=1) + "\n").encode()})


def kept_reflight(run: Run) -> Reflight | None:
    """None unless the folder has one of its present solution."""
    path = run.folder / REFLIGHT_NAME
    if not (path.is_file() and run.files and SOLUTION_NAME in run.files):
        return None
    try:
        reflight = Reflight.model_validate_json(path.read_bytes())
    except ValidationError:
        log.warning("%s is damaged, and is left out. To make it anew: overflight refly %s", path, run.folder)
        return None
    if reflight.solution_sha256 != hashlib.sha256(run.files[SOLUTION_NAME].encode()).hexdigest():
        log.warning("%s is of an earlier plan, and is left out. To make it anew: overflight refly %s", path, run.folder)
        return None
    return reflight


def reflight_section(run: Run, reflight: Reflight) -> Section:
    events, errors = reflown_events(run, reflight), reflight.errors
    looks, downlinks = [own for own in events if own.is_look], [own for own in events if not own.is_look]
    blocks: list[Block] = []
    if looks:
        blocks += [_margin_chart(looks), *([_probability_chart(looks)] if reflight.samples else [])]
        caption = (
            "The burns are fired as planned, and each look is retimed by up to five minutes. "
            f"The space weather is {reflight.space_weather}. {reflight.orientation_note}"
        ).strip()
        if reflight.samples:
            caption += (
                f" The standard errors are {errors.burn_percent:g}% and {errors.pointing_deg:g}° in each burn, "
                f"{errors.density_percent:g}% in the density and {errors.start_km:g} km in the start."
            )
        if len(looks) < len(reflight.looks):
            caption += " A pass over an area has the least margin of its cells, and the mean of their probabilities."
        blocks.append(_table("Looks as flown", "Target", looks, caption))
    if downlinks:
        blocks.append(_table("Downlinks as flown", "Receiver", downlinks, "Each is retimed to its greatest margin."))
    return Section("Real world", blocks, reflight.headline)


def _margin_chart(looks: Sequence[Reflown]) -> Chart:
    figure = new_figure("Days after the start", "Inside the edge (km)")
    groups = (
        ("Planned", looks, {"color": MUTED, "symbol": "circle-open", "size": 13}),
        ("Holds", [look for look in looks if not look.loss], {"color": colour(0)}),
        ("Lost", [look for look in looks if look.loss], {"color": ALERT, "symbol": "x"}),
    )
    for name, own, marker in groups:
        if own:
            figure.add_scatter(
                x=[look.time_s / DAY_S for look in own],
                y=[look.planned_margin_km if name == "Planned" else look.margin_km for look in own],
                text=_labels(own),
                mode="markers",
                name=name,
                marker={"size": 8} | marker,
                cliponaxis=False,
                hovertemplate=f"%{{text}}<br>{name}: %{{y:.2f}} km<extra></extra>",
            )
    figure.update_xaxes(rangemode="tozero")
    figure.update_yaxes(rangemode="tozero", zeroline=True, zerolinecolor=MUTED)
    return Chart("Margin of each look", figure, "Without errors. Below zero the target is out of view.", half=True)


def _probability_chart(looks: Sequence[Reflown]) -> Chart:
    figure = new_figure("Days after the start", "Probability (%)")
    figure.add_scatter(
        x=[look.time_s / DAY_S for look in looks],
        y=[100 * (look.probability or 0.0) for look in looks],
        text=_labels(looks),
        mode="markers",
        name="Look",
        marker={"color": colour(0), "size": 8},
        cliponaxis=False,
        hovertemplate="%{text}<br>%{y:.1f}%<extra></extra>",
    )
    figure.update_xaxes(rangemode="tozero")
    figure.update_yaxes(range=[0, 103])
    return Chart("Probability of each look", figure, "With errors in the burns, the density and the start.", half=True)


def _labels(looks: Sequence[Reflown]) -> list[str]:
    return [f"<b>{plain(look.name)}</b><br>{plain(look.satellite)}<br>{look.utc} UTC" for look in looks]


def _table(title: str, noun: str, events: Sequence[Reflown], caption: str) -> Table:
    columns = [Column("UTC"), Column("Satellite"), Column(noun), Column("Holds"), Column("Probability (%)", 1)]
    columns += [Column("Margin (km)", 2), Column("Planned (km)", 2), Column("Late (s)", 1)]
    rows = [
        (
            one.utc,
            one.satellite,
            one.name,
            one.loss or "yes",
            None if one.probability is None else 100 * one.probability,
            one.margin_km,
            one.planned_margin_km,
            one.late_s,
        )
        for one in events
    ]
    return Table(title, columns, rows, caption)
