"""The front of time against fuel, from runs whose deadlines and fuel are chosen one by one.

A run that has until day D and ends on day T shows that the days from T to D buy nothing. The next deadline halves the
stretch that is still unknown and could hide the most. Passes come in bursts, so the front is made of steps. Where a
stretch has proved mostly flat, a run for the earliest finish on a little less fuel finds the next step's edge.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.executors.choice import open_executor
from overflight.optim.front import FrontPoint
from overflight.optim.run import Run
from overflight.optim.run_folder import check_free
from overflight.optim.runner import Request, resume_run, start_run
from overflight.problems.family import Verdict

MOST_RUNS, MOST_SWEEPS = 40, 12
_RUNS_PER_SWEEP = 22
_LEAST_STRETCH_DAYS, _EDGE_SLACK_DAYS = 15 / 1440, 3 / 1440
_WORTH_A_RUN = 0.05  # the least share of the fuel that a stretch must be able to save
_STEEP, _LEAST_STEEP_DAYS = 0.15, 2 / 1440  # a stretch that saves more is divided further
_MOSTLY = 0.6
_SHORTEST_RUN_S, _CLOSING_S, _REPORT_S = 4.0, 3.0, 0.5


@dataclass(frozen=True)
class TradePoint:
    """A run that has a verified solution."""

    run: Run
    verdict: Verdict
    completion_day: float

    @property
    def fuel_kg(self) -> float:
        return self.verdict.figures["fuel_kg"]

    @property
    def shown(self) -> FrontPoint:
        figures = {"completion_day": self.completion_day, "fuel_kg": self.fuel_kg}
        return FrontPoint(self.run.folder.name, self.verdict, figures)


class _Stretch(NamedTuple):
    """Between two neighbours on the front."""

    earlier: TradePoint
    later: TradePoint
    known_day: float
    """Until this day, no plan was found that needs much less than the earlier."""

    @property
    def promise(self) -> float:
        saving, days = 1 - self.later.fuel_kg / self.earlier.fuel_kg, self.later.completion_day - self.known_day
        is_open = days > (_LEAST_STEEP_DAYS if saving > _STEEP else _LEAST_STRETCH_DAYS) and saving > _WORTH_A_RUN
        return saving * math.sqrt(days * saving * self.earlier.fuel_kg) if is_open else 0.0


class TradeStudy:
    """`progress` is called with the newest point after every run. Raises `InputError` or `RunError`."""

    def __init__(
        self,
        campaign: Campaign,
        folder: Path,
        request: Request,
        progress: Callable[["TradeStudy", TradePoint], None],
    ):
        self.campaign, self.folder, self._request, self._progress = campaign, folder, request, progress
        self._trade = self.campaign.family.trade(self.campaign.scenario)
        goal = request.goal()
        self._end_s = request.started_s + (goal.wall_s if goal and goal.wall_s else math.inf) - _CLOSING_S
        self._points: dict[Path, TradePoint] = {}
        self._known_days: list[float] = []
        self._edges_sought: set[Path] = set()
        check_free(folder)

    @property
    def front(self) -> list[TradePoint]:
        """Of the points that do as much as any, those that no other beats in both time and fuel, the earliest first."""
        front: list[TradePoint] = []
        for point in sorted(self._complete(), key=lambda point: (point.completion_day, point.fuel_kg)):
            if not front or point.fuel_kg < front[-1].fuel_kg:
                front.append(point)
        return front

    @property
    def shown(self) -> list[FrontPoint]:
        return [point.shown for point in self.front]

    def search(self) -> None:
        """All runs share their workers, which take longer to start than a small run does."""
        executor = open_executor(self.campaign.executor, self.campaign.search, self._request.jobs)
        with contextlib.closing(executor):
            self._request = replace(self._request, executor=executor)
            self._sweep()

    def _sweep(self) -> None:
        """Sweep after sweep: new deadlines get one round each, and then the runs that could still gain get more."""
        self._start("least-fuel", self._trade.least_fuel())
        if self._has_time():
            self._start("earliest", self._trade.earliest())
        for sweep in range(1, MOST_SWEEPS + 1):
            before = len(self._known_days)
            while len(self._known_days) < min(before + _RUNS_PER_SWEEP, MOST_RUNS - 2) and self._has_time():
                stretch = max(self._stretches(), key=lambda stretch: stretch.promise, default=None)
                if stretch is None or not stretch.promise:
                    break
                self._known_days.append(self._explore(stretch))
            deepened = [self._deepen(point, 2**sweep) for point in self.front]
            if not self._has_time() or not (any(deepened) or len(self._known_days) > before):
                return

    def _complete(self) -> list[TradePoint]:
        points = list(self._points.values())
        return [own for own in points if all(self._trade.does_as_much(own.verdict, other.verdict) for other in points)]

    def _stretches(self) -> Iterator[_Stretch]:
        for earlier, later in pairwise(self.front):
            known_days = [day for day in self._known_days if day < later.completion_day]
            yield _Stretch(earlier, later, max([*known_days, earlier.completion_day]))

    def _explore(self, stretch: _Stretch) -> float:
        """One run, which starts from the neighbour that meets its terms. Returns the stretch's new known day."""
        earlier, later, known_day = stretch
        number = len(self._known_days) + 1
        is_unknown = known_day - earlier.completion_day < _MOSTLY * (later.completion_day - earlier.completion_day)
        if is_unknown or earlier.run.folder in self._edges_sought:
            due_day = round(0.5 * (known_day + later.completion_day), 4)
            self._start(f"{number:02d}-by-day-{due_day:g}", self._trade.least_fuel(due_day), earlier)
            return due_day
        self._edges_sought.add(earlier.run.folder)
        most_kg = (1 - _WORTH_A_RUN) * earlier.fuel_kg
        edge = self._start(f"{number:02d}-on-{most_kg:.3g}-kg", self._trade.earliest(most_kg, _EDGE_SLACK_DAYS), later)
        edge = edge if edge and self._trade.does_as_much(edge.verdict, later.verdict) else later
        return min(edge.completion_day, later.completion_day) - _EDGE_SLACK_DAYS

    def _start(self, name: str, overrides: Sequence[str], near: TradePoint | None = None) -> TradePoint | None:
        start = [f"search.start_from={near.run.folder.absolute()}"] if near else []
        campaign = load_campaign(self.campaign, [*overrides, *start])
        return self._noted(start_run(campaign, self.folder / name, None, self._within_budget(1)))

    def _deepen(self, point: TradePoint, rounds: int) -> bool:
        """Returns whether the run could go on."""
        if point.run.state.is_settled or not self._has_time():
            return False
        self._noted(resume_run(point.run.folder, (), self._within_budget(rounds)))
        return True

    def _noted(self, run: Run) -> TradePoint | None:
        if run.files is None or run.verdict is None:
            return None
        point = self._points[run.folder] = TradePoint(run, run.verdict, self._trade.completion_day(run.files))
        self._progress(self, point)
        return point

    def _within_budget(self, rounds: int) -> Request:
        now_s = time.monotonic()
        return replace(self._request, rounds=rounds, budget=max(self._deadline_s - now_s, 1.0), started_s=now_s)

    def _has_time(self) -> bool:
        return self._deadline_s - time.monotonic() > _SHORTEST_RUN_S

    @property
    def _deadline_s(self) -> float:
        """It leaves time to write a report of each plan on the front."""
        return self._end_s - _REPORT_S * len(self.front)
