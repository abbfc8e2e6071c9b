"""Which rows of a table of waypoints make one route."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from overflight.problems.inputs import properties
from overflight.problems.inputs.headers import ColumnKind, words
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.tables import TableRow

_TRACK_ID = ColumnKind(
    "track",
    required=False,
    fallbacks=("sid", "stormid", "atcfid", "serialnum", "trackid", "ssvid", "icao24", "flightid", "voyageid", "tripid"),
)
_OWNER = ColumnKind(
    "owner",
    required=False,
    fallbacks=("route", "track", "voyage", "storm", "stormname", "cyclone", "flight", "callsign", "title", "folder"),
)
_OF_A_WHOLE_ROUTE = re.compile(r"route|ship|vessel|mmsi|imo|storm|track|sid$|ssvid|icao|flight|voyage|trip|船")


def rows_by_route(listing: Listing, rows: Sequence[TableRow], is_timed: bool) -> list[list[int]]:
    """The indices of each route's rows: those of one id or name. A row with neither goes on with the route above.

    They must stand together, unless times or numbers order them.
    """
    is_ordered = is_timed or "order" in listing.headings
    if is_timed:
        _claim_track_labels(listing)
    if is_timed or not is_ordered:
        _drop_numbers_of_waypoints(listing, rows)
    _drop_labels_of_rows(listing, rows, is_timed)
    key = "id" if any(_labels(listing, rows, "id")) else "name"
    groups: dict[str, list[int]] = {}
    current = ""
    for index, row in enumerate(rows):
        label = properties.label(listing, row, key) or current
        label = _folded(label) if is_timed else label
        if label != current and label in groups and not is_ordered:
            raise listing.error(
                row,
                key,
                f"duplicate {key} {quoted(label)}: that route starts on {listing.table.row_noun} "
                f"{rows[groups[label][0]].line}, and another lies between. Keep a route's rows together.",
            )
        groups.setdefault(current := label, []).append(index)
    if list(groups) == [""]:
        listing.warn_of_file("no id or name tells routes apart, so all rows make one.")
    return list(groups.values())


def _folded(label: str) -> str:
    """Fixes are often typed in one by one, with the name spelt a little differently."""
    return unicodedata.normalize("NFKC", label).upper().rstrip(".,;") or label


def _claim_track_labels(listing: Listing) -> None:
    """A track's own id goes before a vague one: in IBTrACS, `NUMBER` starts again each season."""
    if not _names_a_route(listing, "id") and listing.claim(_TRACK_ID):
        listing.headings["id"] = listing.headings.pop(_TRACK_ID.key)
    if "name" not in listing.headings and listing.claim(_OWNER):
        listing.headings["name"] = listing.headings.pop(_OWNER.key)


def _drop_numbers_of_waypoints(listing: Listing, rows: Sequence[TableRow]) -> None:
    """Ids that run 1, 2, 3, 1, 2 number the waypoints, if another column names a route for each run."""
    ids = _labels(listing, rows, "id")
    if _names_a_route(listing, "id") or not all(label.isdecimal() and len(label) < 7 for label in ids):
        return
    starts = [index for index in range(len(ids)) if not index or int(ids[index]) != int(ids[index - 1]) + 1]
    runs = list(pairwise([*starts, len(ids)]))
    if len(runs) < 2 or any(end - start < 2 or ids[start] != ids[0] for start, end in runs):
        return
    listing.claim(_OWNER)
    for key in ("name", _OWNER.key):
        labels = _labels(listing, rows, key)
        is_one_each = all(set(labels[start:end]) <= {labels[start], ""} for start, end in runs)
        if is_one_each and _all_differ([labels[start] for start in starts]):
            listing.headings["name"] = listing.headings.pop(key)
            listing.drop("id")
            break
    listing.drop(_OWNER.key)


def _drop_labels_of_rows(listing: Listing, rows: Sequence[TableRow], is_timed: bool) -> None:
    """Ids and names that change with every row are the waypoints' own, unless their heading says otherwise."""
    ids, names = _labels(listing, rows, "id"), _labels(listing, rows, "name")
    names = list(map(_folded, names)) if is_timed else names
    # A round trip ends where it began.
    names_waypoints = _all_differ(names[:-1] if len(names) > 3 and names[0] == names[-1] else names)
    names_waypoints = names_waypoints and not _names_a_route(listing, "name")
    if _all_differ(ids):
        repeats_names, is_vague = len(set(names)) < len(names), not _names_a_route(listing, "id")
        if (repeats_names and not is_timed) or (is_vague and (repeats_names or names_waypoints)):
            listing.drop("id")
    if names_waypoints and not any(_labels(listing, rows, "id")):
        listing.drop("name")
        if listing.claim(_OWNER):
            listing.headings["name"] = listing.headings.pop(_OWNER.key)


def _labels(listing: Listing, rows: Sequence[TableRow], key: str) -> list[str]:
    return [properties.label(listing, row, key) for row in rows]


def _all_differ(labels: Sequence[str]) -> bool:
    return len(labels) > 1 and all(labels) and len(set(labels)) == len(labels)


def _names_a_route(listing: Listing, key: str) -> bool:
    heading = listing.headings.get(key)
    return heading is not None and _OF_A_WHOLE_ROUTE.search("".join(words(heading.title))) is not None
