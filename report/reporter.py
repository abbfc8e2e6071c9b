"""What a problem family gives the report and the exports: the one seam between a family and this package.

- `flight()`: A `Flight` (`report/flight.py`): trajectories as arcs between burns, events and places. All exports are
  written from it
- `sections(verdict)`: `Section`s of `Chart`, `WorldMap` and `Table` blocks (`report/content.py`). Figures start from
  `charts.new_figure` or `maps.map_figure`
- `tiles(verdict)`: The figures at the head of the page; by default the score

`report/timeline.py` makes the timeline of any flight. A new kind of event gets its name and its mark in
`report/event_kinds.py`, for the timeline, the map and the heights at once.

The page escapes all text but that inside a Plotly figure: pass a user's text through `charts.plain` there.
"""

import importlib
import importlib.util
from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib.metadata import entry_points
from typing import Any, Generic

from overflight.problems.errors import InputError
from overflight.problems.family import Miss, ScenarioT, SolutionFiles, Verdict
from overflight.report.content import Section, Tile
from overflight.report.flight import ContactRow, Flight, Footprint

ENTRY_POINT_GROUP = "overflight.reporters"
"""Where another installed package registers the reporter of its family, under the family's name."""


class Reporter(ABC, Generic[ScenarioT]):
    """Presents one solution. It may be invalid: show what can be shown, and raise `InputError` if nothing can."""

    misses: Sequence[Miss] = ()
    """The page sets this to the causes that only a run knows."""

    def __init__(self, scenario: ScenarioT, files: SolutionFiles):
        self.scenario = scenario
        self.files = files

    @abstractmethod
    def flight(self) -> Flight:
        """The trajectories, events and places, from which every export is written."""

    @abstractmethod
    def sections(self, verdict: Verdict) -> Sequence[Section]:
        """The page between the verdict and the search's convergence."""

    def footprints(self) -> Sequence[Footprint]:
        return ()

    def contacts(self) -> Sequence[ContactRow]:
        raise InputError("this problem has no contacts with stations")

    def tiles(self, verdict: Verdict) -> Sequence[Tile]:
        """The figures at the head of the page."""
        return score_tiles(verdict)


def score_tiles(verdict: Verdict) -> list[Tile]:
    return [Tile(name, f"{value:,.6g}") for name, value in verdict.score.items()]


def reporter_for(family_name: str) -> type[Reporter[Any]] | None:
    """The registered reporter, or the `REPORTER` of the module here that is named after the family, or None."""
    for entry in entry_points(group=ENTRY_POINT_GROUP, name=family_name):
        registered: type[Reporter[Any]] = entry.load()
        return registered
    module = f"{__package__}.{family_name}"
    if not family_name.isidentifier() or importlib.util.find_spec(module) is None:
        return None
    return getattr(importlib.import_module(module), "REPORTER", None)
