"""A solution as Python sees it."""

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from overflight.api.tables import Burn, Contact, Look, rows_of
from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign
from overflight.problems.errors import InputError
from overflight.problems.family import SolutionFiles, Verdict

if TYPE_CHECKING:
    from overflight.report.flight import Flight

_LONGEST_REPR = 140


@dataclass(frozen=True, repr=False)
class Solution:
    files: SolutionFiles | None
    """The text of each solution file, by name. None if the vector can't be flown."""
    verdict: Verdict
    campaign: Campaign | None = field(default=None, compare=False)
    _vector: Floats | None = field(default=None, compare=False)

    @property
    def burns(self) -> list[Burn]:
        """In order of time, as the looks and the contacts are."""
        return rows_of(Burn, self._events)

    @property
    def looks(self) -> list[Look]:
        return rows_of(Look, self._events)

    @property
    def contacts(self) -> list[Contact]:
        return rows_of(Contact, self._events)

    def __repr__(self) -> str:
        own = self.verdict
        scores = ", ".join(f"{name} {value:.6g}" for name, value in own.score.items())
        words = (own.headline or scores) if own.valid else f"invalid: {next(iter(own.faults), '')}"
        return f"<Solution: {words if len(words) <= _LONGEST_REPR else words[:_LONGEST_REPR] + '…'}>"

    def _repr_html_(self) -> str | None:
        """What a notebook shows."""
        from overflight.report.notebook import notebook_html

        flight = self._flight() if self.verdict.valid else None
        return notebook_html(flight, self.verdict) if flight else None

    def _flight(self) -> "Flight | None":
        from overflight.report.reporter import reporter_for

        reporter = self.campaign and reporter_for(self.campaign.family.name)
        return (
            reporter(self.campaign.scenario, self.files).flight() if self.campaign and reporter and self.files else None
        )

    @functools.cached_property
    def _events(self) -> list[dict[str, Any]]:
        from overflight.report.formats.csv import event_cells

        if self.files is None:
            return []
        if (flight := self._flight()) is None:
            cause = (
                f"the {self.campaign.family.name} problem has no reporter" if self.campaign else "it has no campaign"
            )
            raise InputError(f"this solution has no table of events, as {cause}")
        return list(event_cells(flight))
