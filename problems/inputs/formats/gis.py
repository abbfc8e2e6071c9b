"""Shapefiles and GeoPackages, through pyogrio. GDAL sees only a copy, so it can't change or follow the user's files."""

import contextlib
import math
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from overflight.problems.errors import InputError
from overflight.problems.inputs.features import Kind, Layer, LayerFeature, as_text
from overflight.problems.inputs.formats.geojson import geometries_of
from overflight.problems.inputs.formats.well_known import parse_binary
from overflight.problems.inputs.projections import NEEDS_THE_EXTRA
from overflight.problems.inputs.sidecars import JOURNAL_ENDING, SHAPEFILE_SIGNATURE, SQLITE_SIGNATURE
from overflight.problems.inputs.tables import MAX_CELLS, MAX_ROWS

_OR_EXPORT = "export the layer as GeoJSON or CSV in WGS 84 (EPSG:4326)"


def is_gis(content: bytes) -> bool:
    return content.startswith((SHAPEFILE_SIGNATURE, SQLITE_SIGNATURE))


def read_gis(content: bytes, sidecars: Mapping[str, bytes], source: str, kinds: Sequence[Kind]) -> Layer:
    """A shapefile, or the first layer of a GeoPackage that holds the first of `kinds` that any does."""
    is_shapefile = content.startswith(SHAPEFILE_SIGNATURE)
    name = "shapefile" if is_shapefile else "GeoPackage"
    try:
        import pyogrio
    except ImportError:
        raise InputError(f"{source}: this is a {name}. Reading it {NEEDS_THE_EXTRA}. Or {_OR_EXPORT}.") from None

    layer = Layer(source)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True, action="always") as caught:
        copy = Path(folder, "layer.shp" if is_shapefile else "layer.gpkg")
        copy.write_bytes(content)
        for suffix, sidecar in sidecars.items():
            if suffix == ".prj":  # pyogrio fails on a name in it that is not UTF-8
                sidecar = sidecar.decode("utf-8-sig", "replace").encode()
            is_journal = suffix.endswith(JOURNAL_ENDING)
            copy.with_suffix(copy.suffix + JOURNAL_ENDING if is_journal else suffix).write_bytes(sidecar)
        try:
            with _restoring_the_index(pyogrio):
                _fill(layer, pyogrio, copy, None if is_shapefile else _chosen_table(copy, kinds, layer))
        except InputError:
            raise
        except (RuntimeError, ValueError, sqlite3.Error) as error:
            cause = str(error).replace(str(copy), name).replace(folder, "").rstrip(".")
            raise InputError(f"{source}: the {name} is damaged ({cause}). Save it again, or {_OR_EXPORT}.") from None
    said = (str(warning.message).replace(str(copy), name) for warning in caught if warning.category is RuntimeWarning)
    layer.warnings += [f"{source}: {text}" for text in list(dict.fromkeys(said))[:3]]
    if is_shapefile and ".dbf" not in sidecars:
        layer.warnings.append(f"{source}: the shapefile's .dbf file is missing, and with it all names and properties.")
    if layer.crs is None:
        lacks = "has no .prj file" if is_shapefile and ".prj" not in sidecars else "names no coordinate system"
        layer.warnings.append(f"{source}: the {name} {lacks}, and was read as longitude and latitude.")
    return layer


@contextlib.contextmanager
def _restoring_the_index(pyogrio: Any) -> Iterator[None]:
    """A shapefile's .shx holds nothing of its own, and is often lost."""
    before = pyogrio.get_gdal_config_option("SHAPE_RESTORE_SHX")
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": True})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": before})


def _chosen_table(copy: Path, kinds: Sequence[Kind], layer: Layer) -> str:
    """Only stored tables are read. A view or a virtual table is a query, which could run without end."""
    with contextlib.closing(sqlite3.connect(copy)) as database:
        computed = "SELECT name FROM sqlite_master WHERE type = 'view' OR (type = 'table' AND rootpage = 0)"
        views = {name.lower() for (name,) in database.execute(computed)}
        if any(name.startswith("gpkg_") for name in views):
            raise ValueError("its catalogue is not a table")
        shapes = dict(database.execute("SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"))
    stored = [name for name in shapes if str(name).lower() not in views]
    if not stored:
        raise InputError(f"{layer.source}: the GeoPackage has no stored layer of features. Please {_OR_EXPORT}.")
    chosen = next((name for kind in kinds for name in stored if kind.upper() in str(shapes[name]).upper()), stored[0])
    if others := ", ".join(repr(name) for name in shapes if name != chosen):
        layer.warnings.append(f"{layer.source}: only the layer {chosen!r} was read, not {others}.")
    return str(chosen)


def _fill(layer: Layer, pyogrio: Any, copy: Path, table: str | None) -> None:
    facts = pyogrio.read_info(copy, layer=table, force_feature_count=True)
    if facts["features"] > MAX_ROWS or facts["features"] * len(facts["fields"]) > MAX_CELLS:
        raise InputError(f"{layer.source}: more than the limit of {MAX_ROWS:,} features or {MAX_CELLS:,} values.")
    meta, ids, shapes, columns = pyogrio.raw.read(
        copy, layer=table, max_features=MAX_ROWS + 1, datetime_as_string=True, return_fids=True
    )
    layer.crs = None if "undefined" in str(meta["crs"]).lower() else meta["crs"]
    cells = [[_cell(value) for value in column.tolist()] for column in columns]
    for index, shape in enumerate([None] * len(ids) if shapes is None else shapes):
        try:
            geometry = None if shape is None else parse_binary(shape)
        except ValueError as error:
            raise InputError(f"{layer.where(index + 1)}: {error}") from None
        properties = {str(title): column[index] for title, column in zip(meta["fields"], cells, strict=True)}
        own_id = str(ids[index]) if table else ""  # a GeoPackage's key, which is the user's `id` if there was one
        geometries = tuple(geometries_of(geometry, layer, index + 1))
        layer.features.append(LayerFeature(index + 1, geometries, properties, own_id))


def _cell(value: Any) -> str:
    return "" if isinstance(value, float) and math.isnan(value) else as_text(value)
