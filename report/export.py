"""Writing a solution in the formats that other tools read."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from overflight.optim.solution_files import write_solution
from overflight.problems.errors import InputError
from overflight.problems.family import Family, SolutionFiles
from overflight.report.flight import ContactRow, Flight
from overflight.report.formats.csv import csv_text, table_text
from overflight.report.formats.environment import environment_text
from overflight.report.formats.oem import oem_text
from overflight.report.formats.omm import omm_text
from overflight.report.formats.opm import opm_text
from overflight.report.reporter import reporter_for

_NAMES_IN_A_FOLDER = {
    "csv": "events.csv",
    "oem": "ephemeris.oem",
    "czml": "flight.czml",
    "omm": "elements.omm",
    "environment": "environment.csv",
    "opm": "manoeuvres.opm",
    "contacts": "contacts.csv",
    "geojson": "map.geojson",
    "kml": "map.kml",
}
FORMATS = tuple(_NAMES_IN_A_FOLDER)
_LONGEST_LABEL = 40  # Characters, of up to 4 bytes each: a file's whole name must stay within 255 bytes.


def export_solution(
    family: Family[Any], scenario: Any, files: SolutionFiles, format: str, path: Path, name: str = ""
) -> list[Path]:
    """Write a verified solution in one of the `FORMATS`, and return the files written. `name` is the campaign's.

    They go inside `path` if that is a folder, or has no suffix while the family's own solution is a folder too.
    """
    if format not in FORMATS:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    reporter = reporter_for(family.name)
    if reporter is None:
        raise InputError(f"the {family.name} problem has no {format} export: only its solution can be exported")
    flight = (presented := reporter(scenario, files)).flight()
    if path.is_dir() or (len(family.solution_names) > 1 and not path.suffix):
        path /= _NAMES_IN_A_FOLDER[format]
    if format == "oem":
        return write_each(flight, path, ".oem", lambda number: oem_text(flight, flight.satellites[number]))
    if format in ("omm", "opm"):
        text_of = partial(omm_text if format == "omm" else opm_text, flight, as_xml=path.suffix.lower() == ".xml")
        return write_each(flight, path, f".{format}", text_of)
    if format == "contacts":
        return write_solution({path.name: table_text(ContactRow._fields, presented.contacts())}, path)
    if format in ("geojson", "kml"):
        from overflight.report.formats.maps import geojson_text, kml_text, map_features

        features = map_features(flight, presented.footprints())
        text = geojson_text(features) if format == "geojson" else kml_text(features, name or family.name)
        return write_solution({path.name: text}, path)
    if format == "environment":
        return write_solution({path.name: environment_text(flight)}, path)
    if format == "csv":
        return write_solution({path.name: csv_text(flight)}, path)
    from overflight.report.formats.czml import czml_text  # Slow to import, so only when it is wanted.

    return write_solution({path.name: czml_text(flight, name or family.name)}, path)


def write_each(flight: Flight, path: Path, suffix: str, text_of: Callable[[int], str]) -> list[Path]:
    """A file for each satellite."""
    written = []
    for number, label in enumerate(_file_labels([satellite.name for satellite in flight.satellites])):
        own_path = path.with_name(f"{path.stem}.{label}{path.suffix or suffix}")
        written += write_solution({own_path.name: text_of(number)}, own_path)
    return written


def _file_labels(names: Sequence[str]) -> list[str]:
    """The names as any file system takes them. If two then differ by case alone or not at all, all are numbered."""
    labels = [re.sub(r"[^\w-]+", "_", name)[:_LONGEST_LABEL] or "_" for name in names]
    if len({label.casefold() for label in labels}) < len(labels):
        return [f"{number}-{label}" for number, label in enumerate(labels, 1)]
    return labels
