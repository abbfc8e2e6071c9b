"""The columns that only some campaigns use: what an order asks of its image, and a station's antennas."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs import properties
from overflight.problems.inputs.headers import ColumnKind, Heading, words
from overflight.problems.inputs.keys import did_you_mean, quoted
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.tables import TableRow

MAX_DWELL_S, MAX_SETUP_S = 600.0, 3600.0
_SECONDS = dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0) | dict.fromkeys(("min", "minutes"), 60.0)
PERCENT = dict.fromkeys(("percent", "pct", "perc", "percentage"), 1.0)


class Term(NamedTuple):
    column: ColumnKind
    most: float
    unit: str = ""


DWELL = Term(ColumnKind("dwell", units=_SECONDS, required=False, fallbacks=("dwell", "dwelltime")), MAX_DWELL_S, " s")
SIZE = Term(
    ColumnKind(
        "size",
        units={"gb": 1.0, "mb": 1e-3, "tb": 1e3, "gbit": 0.125},
        required=False,
        fallbacks=("size", "datasize", "imagesize"),
    ),
    1e7,
    " GB",
)
MOST_CLOUD = Term(
    ColumnKind("max_cloud", units=PERCENT, required=False, fallbacks=("maxcloud", "maxcloudcover", "maximumcloud")),
    100.0,
    "%",
)
ANTENNAS = Term(ColumnKind("antennas", required=False, fallbacks=("antennas", "antennae", "antennacount")), 1000.0)
SETUP = Term(ColumnKind("setup", units=_SECONDS, required=False, fallbacks=("setup", "setuptime")), MAX_SETUP_S, " s")
SENSOR_TYPE = Term(ColumnKind("sensor_type", required=False, fallbacks=("sensortype", "requiredsensortype")), math.nan)
CLOUD = "cloud"


class WantedTerms(NamedTuple):
    terms: tuple[Term, ...] = ()
    cloud_heading: str | None = None
    """Of a column that must be there."""


NO_TERMS = WantedTerms()


def read_terms(listing: Listing, rows: Sequence[TableRow], wanted: WantedTerms) -> list[dict[str, Any]]:
    """For each row, the values that it has, by their columns' keys. A run folder that never knew them has none."""
    found: list[dict[str, Any]] = [{} for _ in rows]
    if wanted.cloud_heading:
        _claim_clouds(listing, wanted.cloud_heading)
        for own, row in zip(found, rows, strict=True):
            own[CLOUD] = cloud_percent(listing, row, CLOUD)
    for term in () if is_of_format(2) else wanted.terms:
        if listing.claim(term.column):
            for own, row in zip(found, rows, strict=True):
                own |= {term.column.key: _value(listing, row, term)} if listing.has_value(row, term.column.key) else {}
    return found


def cloud_percent(listing: Listing, row: TableRow, key: str) -> float:
    if not listing.has_value(row, key):
        raise listing.error(row, key, "there is no forecast of cloud here. For a clear sky, write 0.")
    if not 0 <= (percent := listing.number(row, key, listing.text(row, key).removesuffix("%"))) <= 100:
        raise listing.error(row, key, f"cloud is from 0 to 100 percent, not {percent:g}.")
    return percent


def _claim_clouds(listing: Listing, heading: str) -> None:
    unused = listing.unused_titles()
    if not (
        named := [own for own in unused if own[1] == heading]
        or [own for own in unused if words(own[1]) == words(heading)]
    ):
        advice = did_you_mean(heading, [title for _, title in unused])
        raise InputError(
            f"{listing.table.source}: clouds.column is {quoted(heading)}, and no free column is headed so.{advice}"
        )
    listing.headings[CLOUD] = Heading(*named[0])


def _value(listing: Listing, row: TableRow, term: Term) -> float | str:
    key = term.column.key
    if term is SENSOR_TYPE:
        return properties.label(listing, row, key)
    value = properties.quantity(listing, row, term.column, 1.0, listing.text(row, key).removesuffix("%"))
    if term is ANTENNAS and not (value.is_integer() and value >= 1):
        raise listing.error(
            row, key, f"antennas are a whole number from 1, not {value:g}. For no limit, leave it empty."
        )
    if not 0 <= value <= term.most:
        cause = f"the {key.replace('_', ' ')} is from 0 to {term.most:,.0f}{term.unit}, not {value:g}{term.unit}."
        raise listing.error(row, key, cause)
    return value
