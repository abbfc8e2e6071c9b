"""From a table of accesses to the optimizer's own tables."""

import itertools
import math
import weakref
from typing import NamedTuple

import numpy as np

from overflight.models.clouds import MOST_LOOKS
from overflight.models.constants import Floats, Ints
from overflight.models.detector.detector import Accesses
from overflight.models.detector.link_spans import free_parts
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records, joined, zeros
from overflight.models.scheduler.energy import least_charge_wh, power_steps
from overflight.models.scheduler.orders import Antennas, Orders, Resources
from overflight.models.scheduler.table import AccessTable, period_looks
from overflight.models.scheduler.timeline.look_windows import CLEAR_S, look_windows
from overflight.models.scheduler.timeline.tables import (
    Bookkeeping,
    Edit,
    LinkWindow,
    LookWindow,
    Onboard,
    PowerStep,
    TargetState,
    TimedEvent,
    Timeline,
)
from overflight.models.sensors.agility import least_gap_s

_SHORTEST_CONTACT_S, _SLEW_SPARE_S, _CHARGE_SPARE_WH = 1.0, 1e-3, 1e-4
_LEAST_CONTACTS_PER_LINK, _S_PER_FURTHER_CONTACT = 3, 400.0
_MOST_PLANNED = 64


class _KnownWindows(NamedTuple):
    fleet: tuple[Accesses[Trajectory], ...]
    resources: Resources
    firsts: list[int]
    windows: Records[LookWindow]


_latest: weakref.WeakKeyDictionary[Orders, _KnownWindows] = weakref.WeakKeyDictionary()
"""Most of a search's plans differ in a satellite or two. Timelines of one fleet share its windows, which are large."""


def timeline_of(table: AccessTable, ranks: Floats | None = None) -> Timeline:
    """With an empty schedule. Given `ranks`, each window is a target of its own, with that priority."""
    resources, orders, count = table.resources, table.orders, len(table.fleet)
    windows = _fleet_windows(table)
    windows = windows if ranks is None and len(windows) == len(table.look) else windows[table.look]
    windows["satellite"], windows["off_nadir_rad"], windows["place"] = table.satellite, table.off_nadir_rad, -1
    if orders.areas is not None:
        counts_looks = np.array([resources.equipment_of(own).storage_gb is None for own in range(count)])
        windows["place"] = np.where(counts_looks[table.satellite], table.observation, -1)
    if ranks is not None:
        windows["target"], windows["chance"] = np.arange(len(windows)), windows["chance"] > 0
    targets, by_target = _targets(windows, orders.priorities if ranks is None else ranks, orders.is_urgent)
    satellites = zeros(Onboard, count)
    links, steps = _links(table, satellites), _steps(table, satellites, windows)
    link_of_event = np.repeat(np.arange(len(links)), links["stop_event"] - links["first_event"])
    events = zeros(TimedEvent, len(windows) + len(link_of_event))
    events["row"] = np.append(table.satellite, count + links["satellite"][link_of_event])
    events["link"][len(windows) :] = link_of_event
    events["start_s"] = events["end_s"] = events["kept_start_s"] = math.nan
    for satellite, own in enumerate(satellites):
        _equip(table, satellite, own, bool(links["antennas"].any()))
    longest, tally = int(np.bincount(events["row"]).max(initial=0)) + 1, zeros(Bookkeeping, 1)
    tally["looks_each"] = MOST_LOOKS if orders.forecast and ranks is None else 1
    tally["same_value"], tally["most_contacts"] = 1e-9 * targets["priority"].max(initial=0.0), resources.most_contacts
    tally["step_s"], tally["start_s"], tally["end_s"] = resources.time_step_s, table.period.start_s, table.period.end_s
    tally["deadline_s"] = math.inf
    return Timeline(
        windows=windows,
        links=links,
        rivals=_rivals(links),
        events=events,
        sequences=np.zeros((2 * count, longest), np.int64),
        counts=np.zeros(2 * count, np.int64),
        satellites=satellites,
        steps=steps,
        targets=targets,
        by_target=by_target,
        stamps=np.zeros(windows["place"].max(initial=0) + 1, np.int64),
        journal=zeros(Edit, 8 * longest + 16 * _MOST_PLANNED),
        planned=zeros(Edit, _MOST_PLANNED),
        tally=tally,
    )


def _fleet_windows(table: AccessTable) -> Records[LookWindow]:
    orders, resources, fleet = table.orders, table.resources, tuple(table.fleet)
    known = _latest.get(orders)
    known = known if known and known.resources == resources else None
    if known and known.fleet == fleet:
        return known.windows
    passes = [period_looks(own, orders.period, resources) for own in fleet]
    firsts = [0, *itertools.accumulate(map(len, passes))]
    windows = zeros(LookWindow, firsts[-1])
    for satellite, own in enumerate(fleet):
        if known and known.fleet[satellite : satellite + 1] == (own,):
            part = known.windows[known.firsts[satellite] : known.firsts[satellite + 1]]
        else:
            part = look_windows(
                own, passes[satellite], orders, resources.equipment_of(satellite), resources.time_step_s
            )
        windows[firsts[satellite] : firsts[satellite + 1]] = part
    _latest[orders] = _KnownWindows(fleet, resources, firsts, windows)
    return windows


def _targets(windows: Records[LookWindow], priorities: Floats, is_urgent: bool) -> tuple[Records[TargetState], Ints]:
    is_usable = (
        (windows["first_s"] <= windows["last_s"]) & (windows["chance"] > 0) & (priorities[windows["target"]] > 0)
    )
    usable = np.flatnonzero(is_usable)
    keys = (windows[name][usable] for name in ("best_s" if is_urgent else "off_nadir_rad", "chance", "target"))
    by_target = usable[np.lexsort([sign * key for sign, key in zip((1, -1, 1), keys, strict=True)])]
    targets, counts = (
        zeros(TargetState, len(priorities)),
        np.bincount(windows["target"][usable], minlength=len(priorities)),
    )
    targets["priority"], targets["is_open"], targets["stop"] = priorities, 1, np.cumsum(counts)
    targets["first"] = targets["stop"] - counts
    return targets, by_target


def _links(table: AccessTable, satellites: Records[Onboard]) -> Records[LinkWindow]:
    parts, period = [np.zeros((0, 3))] * len(satellites), table.period
    if table.is_booked:
        from_s, to_s = period.start_s + CLEAR_S, period.end_s - CLEAR_S
        parts = [free_parts(own.link_spans, own.trajectory.busy_s, from_s, to_s) for own in table.fleet]
    counts, spans = np.array([len(own) for own in parts]), np.concatenate(parts)
    satellites["stop_link"] = np.cumsum(counts)
    satellites["first_link"] = satellites["stop_link"] - counts
    links = zeros(LinkWindow, len(spans))
    links["satellite"], (links["first_s"], links["last_s"], links["receiver"]) = (
        np.repeat(np.arange(len(counts)), counts),
        spans.T,
    )
    antennas = [table.resources.antennas[own] if table.resources.antennas else Antennas() for own in links["receiver"]]
    links["antennas"], links["setup_s"] = [own.number or 0 for own in antennas], [own.setup_s for own in antennas]
    contacts = _LEAST_CONTACTS_PER_LINK + ((links["last_s"] - links["first_s"]) // _S_PER_FURTHER_CONTACT).astype(int)
    links["stop_event"] = len(table.look) + np.cumsum(contacts)
    links["first_event"] = links["stop_event"] - contacts
    return links


def _rivals(links: Records[LinkWindow]) -> Ints:
    """The events of the links whose antennas are limited, by receiver and time. Each link is told its part of them."""
    rivals: list[int] = []
    for receiver in np.unique(links["receiver"][links["antennas"] > 0]):
        own = np.flatnonzero(links["receiver"] == receiver)
        own = own[np.argsort(links["first_s"][own], kind="stable")]
        from_s, to_s = links["first_s"][own] - links["setup_s"][own], links["last_s"][own]
        starts = len(rivals) + np.append(0, np.cumsum(links["stop_event"][own] - links["first_event"][own]))
        links["first_rival"][own] = starts[np.searchsorted(np.maximum.accumulate(to_s), from_s)]
        links["stop_rival"][own] = starts[np.searchsorted(from_s, to_s)]
        rivals += [event for link in own for event in range(links["first_event"][link], links["stop_event"][link])]
    return np.array(rivals, np.int64)


def _steps(table: AccessTable, satellites: Records[Onboard], windows: Records[LookWindow]) -> Records[PowerStep]:
    """It also fills in each battery. Where the flight alone drains one, nothing may take it any lower."""
    parts, first, from_s = [zeros(PowerStep, 0)], 0, table.period.start_s
    for satellite, (own, onboard) in enumerate(zip(table.fleet, satellites, strict=True)):
        if not (table.is_booked and (power := table.resources.equipment_of(satellite).power)):
            continue
        until_s, net_w = power_steps(own.detector, own.trajectory, power, from_s, own.trajectory.durations_s)
        parts.append(zeros(PowerStep, len(until_s)))
        parts[-1]["until_s"], parts[-1]["net_w"] = until_s, net_w
        for name in ("capacity_wh", "start_wh", "imaging_w", "slew_w", "downlink_w"):
            onboard[name] = getattr(power, name)
        unused_wh = least_charge_wh(power, from_s, until_s, net_w) - _CHARGE_SPARE_WH
        onboard["min_wh"], onboard["has_battery"], onboard["spare_wh"] = (
            min(power.min_wh + _CHARGE_SPARE_WH, unused_wh),
            1,
            -1,
        )
        onboard["costliest_look_wh"] = power.imaging_w * windows["dwell_s"].max(initial=0.0) / 3600
        onboard["first_step"], onboard["last_step"], first = first, first + len(until_s) - 1, first + len(until_s)
    return joined(parts)


def _equip(table: AccessTable, satellite: int, onboard: Onboard, shares_antennas: bool) -> None:
    detector, resources = table.fleet[satellite].detector, table.resources
    equipment, step_s = resources.equipment_of(satellite), resources.time_step_s
    if agility := detector.instrument.agility:
        agility = agility._replace(dwell_s=0.0, settle_s=agility.settle_s + _SLEW_SPARE_S * (not step_s))
        for name in ("rate_rad_s", "acceleration_rad_s2", "settle_s"):
            onboard[name] = getattr(agility, name)
        onboard["is_agile"], onboard["longest_slew_s"] = 1, least_gap_s(agility, math.pi)
        onboard["costliest_look_wh"] += 2 * onboard["slew_w"] * onboard["longest_slew_s"] / 3600
    onboard["must_deliver"] = table.is_booked and detector.has_downlink
    onboard["has_store"] = onboard["must_deliver"] or (table.is_booked and equipment.storage_gb is not None)
    onboard["is_thrifty"] = onboard["must_deliver"] and (shares_antennas or onboard["downlink_w"] > 0)
    has_dwells = detector.instrument.dwell_s > 0 or (
        agility and table.orders.dwells_s is not None and (table.orders.dwells_s > 0).all()
    )
    onboard["clear_s"] = CLEAR_S * (not (step_s and has_dwells))
    if equipment.storage_gb is None:
        onboard["capacity"], onboard["sent_per_s"] = resources.storage, math.inf
        onboard["shortest_contact_s"] = detector.receivers.duration_s
        onboard["stored_at_start"] = resources.stored_looks(satellite, table.orders.period) * onboard["has_store"]
    else:
        onboard["capacity"], onboard["sent_per_s"] = equipment.storage_gb, equipment.downlink_gb_s
        onboard["shortest_contact_s"], onboard["stored_at_start"] = step_s or _SHORTEST_CONTACT_S, equipment.stored_gb
