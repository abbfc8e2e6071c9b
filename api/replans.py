"""Planning again from what was flown."""

import contextlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from overflight.api.arguments import as_path, solution_of_run
from overflight.api.runs import Run, open_run, told
from overflight.optim import run as plain_runs
from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.decoding import plain_verdict
from overflight.optim.run_folder import check_free
from overflight.optim.runner import Request, start_run
from overflight.optim.settings import duration_s
from overflight.optim.start import starting_from
from overflight.optim.state import VerifiedSolution
from overflight.optim.steps import FROM_PYTHON
from overflight.problems.errors import InputError
from overflight.problems.family import Verdict
from overflight.problems.inputs.overrides import Overrides

if TYPE_CHECKING:
    from overflight.problems.observation.replanning.account import NamedLook
    from overflight.problems.observation.replanning.campaign import News

log = logging.getLogger(__name__)

Paths = str | Path | Sequence[str | Path]
_LEAST_BUDGET_S, _BUDGET_SHARE, _MOST_ROUNDS = 10.0, 0.25, 3


@dataclass(frozen=True, eq=False)
class Replan(Run):
    """A run that goes on from an earlier one's plan, and how it differs from that."""

    done: Sequence[str] = field(default=(), repr=False)
    """The names of the targets that need nothing more."""
    lost: Sequence["NamedLook"] = field(default=(), repr=False)
    """The old plan's looks that its burns no longer give."""
    burns_kept: int = 0
    burns_dropped: int = 0
    burns_added: int = 0
    changes: Sequence[str] = field(default=(), repr=False)
    """What has changed and why, in lines of text."""


class Prepared(NamedTuple):
    """A replan before its search."""

    campaign: Campaign
    flown: Verdict
    """Of the old burns on the new orbits."""
    lost: Sequence["NamedLook"]
    standing: Sequence[str]


def replan(
    run: Run | str | Path,
    at: datetime | str,
    out: str | Path,
    *,
    orbits: Paths = (),
    failed: str | Sequence[str] = (),
    add: Paths = (),
    frozen: str | float | None = None,
    overrides: Overrides = (),
    seed: int | None = None,
    rounds: int | None = None,
    budget: str | float | None = None,
    jobs: int | None = None,
    progress: Callable[[Run], None] | None = None,
) -> Replan:
    """Plan again from the UTC `at`, into the new folder `out`. The old plan stays unless a change pays.

    `orbits` and `add` are files of new orbits and of further targets, and `failed` names the targets whose looks were
    in vain. Burns within `frozen` (seconds, or text such as "3h") stay as they are. `rounds=0` only checks.
    Raises `InputError` or `RunError`.
    """
    request = with_rounds(Request(None, budget, jobs, told(progress)), rounds)
    with prepared(run, as_path("out", out), news_of(at, orbits, failed, add, frozen), overrides, request) as own:
        return searched(own, as_path("out", out), seed, request)


def with_rounds(request: Request, rounds: int | None) -> Request:
    """No round at all is allowed here."""
    only_verifies = rounds == 0 and rounds is not False
    return replace(request, rounds=1 if only_verifies else rounds, only_verifies=only_verifies)


def news_of(
    at: datetime | str, orbits: Paths, failed: str | Sequence[str], add: Paths, frozen: str | float | None
) -> "News":
    from overflight.problems.inputs.times import has_date, parse_time
    from overflight.problems.observation.replanning.campaign import News

    def listed(value: Any) -> list[Any]:
        return [value] if isinstance(value, str | int | os.PathLike) else list(value or ())

    try:
        if not isinstance(at, datetime) and not has_date(str(at)):
            raise ValueError(f"{str(at)[:40]!r} is not a date and time such as 2026-03-02T06:00Z")
        moment = at if isinstance(at, datetime) else parse_time(str(at))
    except ValueError as error:
        raise InputError(f"--at: {error}") from None
    try:
        is_none = str(frozen).strip().rstrip("smhd").strip() in ("0", "0.0")
        frozen_s = None if frozen is None else 0.0 if is_none else duration_s(frozen)
    except ValueError as error:
        raise InputError(f"--frozen: {error}") from None
    return News(
        moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC),
        frozen_s,
        [as_path("orbits", own).expanduser() for own in listed(orbits)],
        [str(own) for own in listed(failed)],
        [as_path("add", own).expanduser() for own in listed(add)],
    )


@contextlib.contextmanager
def prepared(
    run: Run | str | Path, out: Path, news: "News", overrides: Overrides, request: Request
) -> Iterator[Prepared]:
    """Its campaign names files that last as long as the context."""
    from overflight.problems.observation.replanning import account, old_plan
    from overflight.problems.observation.replanning.campaign import carried
    from overflight.problems.observation.replanning.heights import eased_limits
    from overflight.problems.observation.settings.campaign import ObservationSettings
    from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows

    old = open_run(as_path("run", run))
    if not isinstance(settings := old.campaign.settings, ObservationSettings):
        raise InputError(
            f"{old.folder} holds a {old.campaign.family.name} run, and only an observation plan has a replan"
        )
    if out.resolve().is_relative_to(old.folder.resolve()):
        raise InputError(f"{out} lies within {old.folder}, and a replan never changes the old folder. Choose another")
    check_free(out)
    rows = read_rows((solution_of_run(old).files or {})[SOLUTION_NAME])
    with tempfile.TemporaryDirectory(prefix="overflight-") as folder:
        now = carried(old.campaign.scenario, settings, rows, news, Path(folder))
        for warning in now.warnings:
            log.warning("%s", warning)
        blocks = {"problem": old.campaign.family.name, "description": old.campaign.description, "scenario": now.block}
        blocks |= {"search": _search_after(old), "executor": old.campaign.executor.model_dump(exclude_unset=True)}
        campaign = load_campaign(blocks, overrides)
        if campaign.scenario.past is None or campaign.settings.epoch.isoformat() != now.block["epoch"]:  # type: ignore[attr-defined]
            raise InputError("--set: a replan's epoch and history follow from --at")
        for index, key, height_km, warning in (eased := list(eased_limits(campaign.scenario))):
            log.warning("%s", warning)
            item = now.block["satellites"][index]
            item["limits"] = (item["limits"] or {}) | {key: height_km}
        campaign = replace(load_campaign(blocks, overrides) if eased else campaign, name=old.campaign.name)
        lost, plans = old_plan.starts(campaign.scenario, may_change=not request.only_verifies)
        judged = [
            VerifiedSolution(files, plain_verdict(campaign.family.verify(campaign.scenario, files)), vector=vector)
            for files, vector in plans
        ]
        valid, flown = [own for own in judged if own.verdict.valid], judged[0].verdict
        best = campaign.family.contenders(campaign.scenario, [own.verdict for own in valid])[:1] if valid else []
        start = next((valid[index] for index in best), None)
        campaign = starting_from(campaign, (start or judged[-1]).vector, start)
        standing = account.standing_lines(campaign.scenario, now, lost, flown)
        yield Prepared(campaign, flown, account.named_looks(campaign.scenario, lost), standing)


def searched(own: Prepared, out: Path, seed: int | None, request: Request) -> Replan:
    from overflight.problems.observation.replanning import account
    from overflight.problems.observation.solution.events import Directory
    from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
    from overflight.problems.observation.verifier.changes import changes_of

    run = start_run(own.campaign, out, seed, replace(request, started=lambda campaign: campaign))
    scenario = run.campaign.scenario
    result = Replan(
        **{one.name: getattr(run, one.name) for one in fields(run)}, done=account.done_names(scenario), lost=own.lost
    )
    if run.files is None or run.verdict is None:
        return result
    rows, numbers = read_rows(run.files[SOLUTION_NAME]), range(1, len(scenario.satellites) + 1)
    changes = changes_of(Directory(scenario), [[row for row in rows if row.satellite == k] for k in numbers])
    lines = account.change_lines(scenario, changes, run.verdict, own.flown)
    kept, dropped, added = len(changes.kept), len(changes.dropped), len(changes.added)
    return replace(result, burns_kept=kept, burns_dropped=dropped, burns_added=added, changes=lines)


def _search_after(old: plain_runs.Run) -> dict[str, Any]:
    """The first replan gets a part of the old run's effort, and later ones keep to that."""
    search = old.campaign.search.model_dump(mode="json") | {"start_from": None}
    if any(step.name == FROM_PYTHON for island in old.campaign.search.islands for step in island.algorithm):
        del search["islands"]
    if old.campaign.scenario.past and search["budget"]:
        return search
    budget_s = max(_LEAST_BUDGET_S, round(_BUDGET_SHARE * old.state.wall_s))
    return search | {"rounds": _MOST_ROUNDS, "budget": budget_s}
