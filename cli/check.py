"""`overflight check`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from overflight.cli.options import AsJson, CampaignName, Overrides
from overflight.cli.output import print_json, say, tell
from overflight.cli.wording import clock
from overflight.problems.words import counted

if TYPE_CHECKING:
    from overflight.optim.settings import SearchSettings

_MOST_SHOWN = 10


def check(campaign: CampaignName, overrides: Overrides = None, as_json: AsJson = False) -> None:
    """Read and validate a campaign without searching, and show what was understood."""
    from overflight.optim.campaign import load_campaign
    from overflight.optim.start import with_start_checked
    from overflight.optim.steps import with_search_fitted

    loaded = with_search_fitted(with_start_checked(load_campaign(campaign, overrides or ())))
    understood = loaded.family.describe(loaded.scenario)
    for warning in understood["warnings"]:
        tell(f"Warning: {warning}")
    if as_json:
        search = loaded.search.model_dump(mode="json")
        print_json({"campaign": loaded.name, "problem": loaded.family.name, **understood, "search": search})
        return
    title = f"{loaded.name}: {loaded.description or f'a campaign of the {loaded.family.name} problem'}"
    lists = [line for key, describe in _LISTS.items() for line in _listed(key, understood.get(key, []), describe)]
    say("\n".join([title, *understood["summary"], *lists, _search_line(loaded.search)]))


def _listed(key: str, items: list[dict[str, Any]], describe: Callable[[dict[str, Any]], str]) -> list[str]:
    lines = [f"  {item['id']:>5}  {describe(item)}" for item in items[:_MOST_SHOWN]]
    if len(items) > _MOST_SHOWN:
        lines.append(f"  and {len(items) - _MOST_SHOWN} more, which --json lists")
    return [f"{key.capitalize()} as read:", *lines] if lines else []


def _place(place: dict[str, Any]) -> str:
    facts = [f"{1e3 * place['height_km']:g} m high"] if place.get("height_km") else []
    facts += [f"priority {place['priority']:g}"] if place.get("priority", 1) != 1 else []
    if "area_km2" in place:
        facts += [f"{place['area_km2']:,.1f} km² in {counted(place['cells'], 'cell')} of {place['step_km']:.3g} km"]
    facts += [f"mask {place['min_elevation_deg']:g}°"] if "min_elevation_deg" in place else []
    return ", ".join(
        [f"lon {place['lon_deg']:9.4f}  lat {place['lat_deg']:8.4f}  {place['name']}", *facts, *_limits(place)]
    )


def _limits(target: dict[str, Any]) -> list[str]:
    phrases = {"start_time_utc": "from {}", "end_time_utc": "until {}", "max_off_nadir_deg": "at most {:g}° off nadir"}
    return [phrase.format(target[key]) for key, phrase in phrases.items() if key in target]


def _route(route: dict[str, Any]) -> str:
    waypoints, times = route["waypoints_lon_lat_deg"], route["waypoint_times_utc"]
    ends = [
        f"lon {waypoints[end][0]:.4f} lat {waypoints[end][1]:.4f}" + (f" at {times[end]}" if times else "")
        for end in (0, -1)
    ]
    pace = f"{route['speed_m_s']:.3g} m/s" + (" on average" if times else ", there and back")
    facts = [pace, *([f"priority {route['priority']:g}"] if route["priority"] != 1 else []), *_limits(route)]
    return f"{route['name']}: {counted(len(waypoints), 'waypoint')} from {ends[0]} to {ends[1]}, {', '.join(facts)}"


_LISTS = {"targets": _place, "routes": _route, "stations": _place, "relays": lambda relay: str(relay["name"])}


def _search_line(search: "SearchSettings") -> str:
    islands = ", ".join(
        ("one island a core" if island.count == "auto" else counted(island.count, "island"))
        + f" of {' then '.join(step.name for step in island.algorithm)}"
        for island in search.islands
    )
    ends = [f"after {counted(search.rounds, 'round')}"] if search.rounds else []
    ends += [f"within {clock(search.budget)}"] if search.budget else []
    return f"Search: {islands}; population {search.population}; stops {' or '.join(ends) or 'when interrupted'}"
