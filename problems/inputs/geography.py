"""Any geographic file as features. The format is told from the content, never from the file's name."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs import boxes, coordinates
from overflight.problems.inputs.coordinates import EASTING, LATITUDE, LONGITUDE, NORTHING, POSITION
from overflight.problems.inputs.features import Geometry, Kind, Layer, as_text
from overflight.problems.inputs.formats import archives, catalogues, geojson, gis, gpx, json_records, kml, xml_tree
from overflight.problems.inputs.formats.json_text import is_json, load_json
from overflight.problems.inputs.headers import ColumnKind, Heading, count_named
from overflight.problems.inputs.layouts import Layout, NoHeaderError, list_properties, list_table, list_titled
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.sidecars import sidecars
from overflight.problems.inputs.tables import HeaderTest, InputTable, OpenQuoteError, TableRow, table_from_bytes
from overflight.problems.inputs.text import read_bytes
from overflight.problems.inputs.workbook import ZIP_SIGNATURE

_WAYS_TO_PLACE = ((LONGITUDE, LATITUDE), boxes.SIDES, (EASTING, NORTHING), (POSITION,))
_XML_READERS = {"kml": kml.read_kml, "Document": kml.read_kml, "Folder": kml.read_kml, "gpx": gpx.read_gpx}


class Feature(NamedTuple):
    row: TableRow
    """Its properties, which the listing reads, and its place in the file."""
    geometries: tuple[Geometry, ...]
    """In degrees of WGS 84."""


class Geography(NamedTuple):
    listing: Listing
    features: list[Feature]
    """One for each of the listing's rows."""


class Wanted(NamedTuple):
    """What a reader asks of a file."""

    columns: Sequence[ColumnKind]
    """Those beside the position."""
    kinds: Sequence[Kind]
    """From the best: they decide between the layers of a file that has several."""
    layout: Layout | None = None
    keep_rows: Callable[[Listing], None] | None = None
    """It may take rows out of a table before their positions are read."""


def read_geography(path: Path | str, wanted: Wanted) -> Geography:
    content, source = read_bytes(path), str(path)
    beside = {suffix: read_bytes(file) for suffix, file in sidecars(Path(path)).items()}
    warnings: tuple[str, ...] = ()
    if content.startswith(ZIP_SIGNATURE) and (unpacked := archives.unpack(content, source)):
        source, content, beside, warnings = unpacked
    found = _read(content, beside, source, wanted)
    if isinstance(found, Layer):
        geography = _from_layer(found, wanted.columns)
    else:
        listing, crs = found
        if wanted.keep_rows:
            wanted.keep_rows(listing)
        shapes = coordinates.row_geometries(listing, crs)
        geography = Geography(listing, list(map(Feature, listing.rows, shapes)))
    geography.listing.warnings += warnings
    return geography


def _read(
    content: bytes, beside: Mapping[str, bytes], source: str, wanted: Wanted
) -> Layer | tuple[Listing, str | None]:
    """A layer, or a table with the coordinate system that is named outside it."""
    if gis.is_gis(content):
        return gis.read_gis(content, beside, source, wanted.kinds)
    if not content.startswith(ZIP_SIGNATURE):
        text, warnings = xml_tree.decode_marked_up(content, source)
        if is_json(text) or xml_tree.is_xml(text):
            found = _read_json(load_json(text, source), source, wanted) if is_json(text) else _read_xml(text, source)
            (found if isinstance(found, Layer) else found[0]).warnings.extend(warnings)
            return found
        if dump := catalogues.read_dump(text, source):
            table = replace(dump.table, warnings=warnings)
            return list_titled(table, dump.titles, [LONGITUDE, LATITUDE, *wanted.columns]), None
        del text
    crs = beside[".prj"].decode("utf-8-sig", "replace").strip() if ".prj" in beside else None
    return _list_table(partial(table_from_bytes, content, source), wanted), crs


def _read_xml(text: str, source: str) -> Layer:
    root = xml_tree.parse_xml(text, source)
    if root.tag not in _XML_READERS:
        raise InputError(f"{source}: this is XML ({root.tag[:40]!r}), but not KML or GPX. Export it as GeoJSON or CSV.")
    return _XML_READERS[root.tag](root, source)


def _read_json(root: Any, source: str, wanted: Wanted) -> Layer | tuple[Listing, str | None]:
    if geojson.is_geojson(root):
        return geojson.read_geojson(root, source)
    if isinstance(root, list) and all(isinstance(item, list) for item in root):
        rows = (TableRow(number, tuple(map(as_text, item))) for number, item in enumerate(root, start=1))
        table = InputTable(source, tuple(row for row in rows if any(row.cells)), row_noun="item")
        return _list_table(lambda _: table, wanted), None
    records = json_records.read_records(root, source)
    titles = list(dict.fromkeys(title for _, item in records.items for title in item))
    ways = [way for way in _WAYS_TO_PLACE if count_named(titles, way)]
    for way in ways:
        columns = [*way, *_optional(wanted.columns)]
        try:
            listing = list_properties(InputTable(source, (), row_noun="item"), records.items, columns)
        except InputError:
            if way is ways[0] and boxes.SIDES in ways[1:]:
                continue  # Keys such as lon_west and lon_east could each be the longitude.
            raise
        listing.ignored += records.ignored
        return listing, records.crs
    found = ", ".join(map(repr, titles[:20]))
    raise InputError(f"{source}: the JSON has no keys for a position, such as 'lat' and 'lon'. Its keys are {found}.")


def _list_table(read: Callable[[HeaderTest], InputTable], wanted: Wanted) -> Listing:
    """By columns of longitude and latitude if it can be, and else by the first other way that fits."""
    columns = [LONGITUDE, LATITUDE, *wanted.columns]
    try:
        return list_table(read(partial(count_named, columns=columns)), columns, wanted.layout)
    except (NoHeaderError, OpenQuoteError):
        # With no header to tell the separator, a wrong one may have failed on a quote.
        if listing := next(_other_listings(read, wanted.columns), None):
            return listing
        raise
    except InputError:
        with suppress(InputError):  # Headings such as lon_west and lon_east could each be the longitude.
            return list_table(read(partial(count_named, columns=boxes.SIDES)), [*boxes.SIDES, *wanted.columns])
        raise


def _other_listings(read: Callable[[HeaderTest], InputTable], columns: Sequence[ColumnKind]) -> Iterator[Listing]:
    with suppress(OpenQuoteError):
        if catalogue := catalogues.read_catalogue(read(catalogues.starts_a_catalogue)):
            yield list_titled(catalogue.table, catalogue.titles, [LONGITUDE, LATITUDE, *columns])
    for way in _WAYS_TO_PLACE[1:]:
        try:
            listing = list_table(read(partial(count_named, columns=[*way, *columns])), [*way, *columns])
        except (NoHeaderError, OpenQuoteError):
            continue
        if POSITION not in way or coordinates.holds_positions(listing):
            yield listing


def _from_layer(layer: Layer, columns: Sequence[ColumnKind]) -> Geography:
    if not layer.features:
        raise InputError(f"{layer.source}: the file holds no {layer.noun}s.")
    table = InputTable(layer.source, (), row_noun=layer.noun, warnings=tuple(layer.warnings))
    listing = list_properties(table, [(found.number, found.properties) for found in layer.features], _optional(columns))
    listing.ignored += layer.ignored
    if "id" not in listing.headings and any(found.own_id for found in layer.features):
        listing.headings["id"] = Heading(len(listing.titles), "id")
        own_ids = zip(listing.rows, layer.features, strict=True)
        listing.rows = [row._replace(cells=(*row.cells, found.own_id)) for row, found in own_ids]
    features = [
        Feature(row, coordinates.placed_on_the_globe(found.geometries, layer.crs, listing, row))
        for row, found in zip(listing.rows, layer.features, strict=True)
    ]
    return Geography(listing, features)


def _optional(columns: Sequence[ColumnKind]) -> list[ColumnKind]:
    return [replace(column, required=False) for column in columns]
