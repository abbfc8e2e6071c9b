"""A table of forecasts, with a row for each target and time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from overflight.problems.errors import InputError
from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.layouts import read_listing
from overflight.problems.inputs.names import one_line
from overflight.problems.inputs.order_terms import PERCENT, cloud_percent
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.inputs.time_columns import claim_times, read_times
from overflight.problems.inputs.times import CampaignSpan
from overflight.problems.inputs.unused import report_unused
from overflight.problems.observation.loading.history_file import History
from overflight.problems.observation.places import Site
from overflight.problems.observation.solution.wording import named

_COLUMNS = (
    ColumnKind("target", ("targetid", "targetname"), fallbacks=("order", "orderid", "id", "name", "site", "place")),
    ColumnKind(
        "cloud",
        ("clouds", "cloudcover", "cloudforecast", "totalcloudcover", "tcc"),
        PERCENT,
        fallbacks=("cover", "forecast"),
    ),
)


def with_forecasts(
    path: Path, targets: Sequence[Site], period: CampaignSpan, remarks: Remarks, history: History | None
) -> tuple[Site, ...]:
    """Each target that is wanted needs a forecast for all the time in which it is."""
    listing, whole = read_listing(path, _COLUMNS), CampaignSpan(history.first_epoch, period.end) if history else period
    seen = {look.target.id for look in history.looks} if history else set()
    if (texts := claim_times(listing, whole)) is None:
        raise InputError(
            f"{listing.table.source}: no column is headed as the time. For one figure a target, use clouds.column."
        )
    moments, numbers = (
        read_times(listing, list(zip(listing.rows, texts, strict=True)), whole),
        _numbers_by_name(targets),
    )
    points, strays = [dict[float, float]() for _ in targets], []
    for row, when in zip(listing.rows, moments, strict=True):
        if when is None:
            raise listing.error(row, "time", "this forecast has no time.")
        name, share = one_line(listing.text(row, "target")).casefold(), cloud_percent(listing, row, "cloud") / 100
        strays += [row] * (name not in numbers)
        for number in numbers.get(name, ()):
            if points[number].setdefault((when - period.start).total_seconds(), share) != share:
                raise listing.error(row, "cloud", f"{named(targets[number])} has another forecast for this time.")
    listing.warn(strays, "the campaign has no target of this id or name, so the forecast is not used.")
    ignored = report_unused(listing, _COLUMNS)
    remarks.add(path, listing.warnings, ignored)
    for target, own in zip(targets, points, strict=True):
        if own or target.id not in seen:
            _check_covered(listing.table.source, target, sorted(own), period)
    pairs = zip(targets, points, strict=True)
    return tuple(replace(site, image=site.image._replace(clouds=tuple(sorted(own.items())))) for site, own in pairs)


def _numbers_by_name(targets: Sequence[Site]) -> dict[str, list[int]]:
    """An id goes before a name that is spelt the same."""
    numbers: dict[str, list[int]] = {}
    for number, target in enumerate(targets):
        numbers.setdefault(target.name.casefold(), []).append(number)
    return numbers | {str(target.id): [number] for number, target in enumerate(targets)}


def _check_covered(source: str, target: Site, times_s: Sequence[float], period: CampaignSpan) -> None:
    """The last forecast holds for as long again as it lies after the one before."""
    from_s, to_s = max(target.window_s[0], 0.0), min(target.window_s[1], (period.end - period.start).total_seconds())
    if not target.priority or to_s <= from_s:
        return
    if not times_s:
        raise InputError(
            f"{source}: there is no forecast for {named(target)}. Each target needs one, by its id or name."
        )
    if times_s[0] > from_s or 2 * times_s[-1] - times_s[max(len(times_s) - 2, 0)] < to_s:
        has, needs = (
            " to ".join(f"{period.start + timedelta(seconds=own_s):%Y-%m-%d %H:%M}" for own_s in span_s)
            for span_s in ((times_s[0], times_s[-1]), (from_s, to_s))
        )
        raise InputError(f"{source}: the forecast for {named(target)} runs from {has} UTC, and must cover {needs}.")
