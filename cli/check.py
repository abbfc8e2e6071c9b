"""`overflight check`."""

from typing import TYPE_CHECKING, Any

from overflight.cli.options import AsJson, CampaignName, Overrides
from overflight.cli.output import print_json, say, tell
from overflight.cli.wording import clock, counted

if TYPE_CHECKING:
    from overflight.optim.settings import SearchSettings

_MOST_TARGETS_SHOWN = 10


def check(campaign: CampaignName, overrides: Overrides = None, as_json: AsJson = False) -> None:
    """Read and validate a campaign without searching, and show what was understood."""
    from overflight.optim.algorithms import island_steps
    from overflight.optim.campaign import load_campaign
    from overflight.optim.first_state import with_start_checked

    loaded = with_start_checked(load_campaign(campaign, overrides or ()))
    island_steps(loaded)
    understood = loaded.family.describe(loaded.scenario)
    for warning in understood["warnings"]:
        tell(f"Warning: {warning}")
    if as_json:
        search = loaded.search.model_dump(mode="json")
        print_json({"campaign": loaded.name, "problem": loaded.family.name, **understood, "search": search})
        return
    title = f"{loaded.name}: {loaded.description or f'a campaign of the {loaded.family.name} problem'}"
    say("\n".join([title, *understood["summary"], *_target_lines(understood["targets"]), _search_line(loaded.search)]))


def _target_lines(targets: list[dict[str, Any]]) -> list[str]:
    lines = [
        f"  {target['id']:>5}  lon {target['lon_deg']:9.4f}  lat {target['lat_deg']:8.4f}  {target['name']}"
        for target in targets[:_MOST_TARGETS_SHOWN]
    ]
    if len(targets) > _MOST_TARGETS_SHOWN:
        lines.append(f"  and {len(targets) - _MOST_TARGETS_SHOWN} more, which --json lists")
    return ["Targets as read:", *lines] if lines else []


def _search_line(search: "SearchSettings") -> str:
    islands = ", ".join(
        f"{counted(island.count, 'island')} of {' then '.join(step.name for step in island.algorithm)}"
        for island in search.islands
    )
    ends = [f"after {counted(search.rounds, 'round')}"] if search.rounds else []
    ends += [f"within {clock(search.budget)}"] if search.budget else []
    return f"Search: {islands}; population {search.population}; stops {' or '.join(ends) or 'when interrupted'}"
