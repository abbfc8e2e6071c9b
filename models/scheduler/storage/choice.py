"""Which transmission delivers each look, and which looks to keep. A load is the looks of one transmission."""

from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.scheduler.storage.assignment import assign
from overflight.models.scheduler.storage.packing import pack

UNDELIVERED = -1
NO_LOOK = -1


class Options(NamedTuple):
    """Ways to earn something for a target. Each stores the look `first`, and `second` too unless that is `NO_LOOK`."""

    target: Ints
    value: Floats
    first: Ints
    second: Ints


def deliveries(look_times_s: Floats, contact_times_s: Floats, duration_s: float, period_end_s: float) -> Ints:
    """Per look, the first later contact, or `UNDELIVERED` if that does not end within the period."""
    contact = np.searchsorted(contact_times_s, look_times_s, side="right")
    in_time = np.searchsorted(contact_times_s, period_end_s - duration_s, side="right")
    return np.where(contact < in_time, contact, UNDELIVERED)


def during_contact(look_times_s: Floats, contact_times_s: Floats, duration_s: float, spare_s: float) -> Ints:
    """Per look, the contact that it falls in, or -1."""
    contact = np.searchsorted(contact_times_s, look_times_s + spare_s, side="right") - 1
    starts_s = np.append(contact_times_s, -np.inf)[contact]
    return np.where(look_times_s <= starts_s + duration_s + spare_s, contact, -1)


def choose(options: Options, load_of_look: Ints, rooms: Floats | float, most_per_target: Ints) -> Ints:
    """The options of greatest total value, with at most its `rooms` of looks in each load.

    Among single looks the choice is the best there is. With pairs it is nearly that.
    """
    order = np.lexsort((-options.value, options.target))
    order = order[options.value[order] > 0]
    targets = options.target[order]
    wished = np.arange(len(order)) - np.searchsorted(targets, targets) < most_per_target[targets]
    rooms = np.broadcast_to(rooms, load_of_look.max(initial=0) + 1)
    if (np.bincount(load_of_look[looks_of(options, order[wished])], minlength=len(rooms)) <= rooms).all():
        return order[wished]

    values, loads = options.value[order], load_of_look[options.first[order]]
    pairs = np.flatnonzero(options.second[order] != NO_LOOK)
    if not len(pairs):
        return order[assign(targets, loads, values, wished, rooms[: loads.max() + 1].astype(np.int64))]
    loads = np.concatenate([loads, load_of_look[options.second[order[pairs]]]])
    limits = np.concatenate([most_per_target, rooms[: loads.max() + 1].astype(np.int64)])
    everyone = np.arange(len(order))
    users, used = np.concatenate([everyone, everyone, pairs]), np.concatenate([targets, len(most_per_target) + loads])
    return order[pack(values, users, used, limits)]


def looks_of(options: Options, chosen: Ints) -> Ints:
    """The looks that the `chosen` options store."""
    looks = np.concatenate([options.first[chosen], options.second[chosen]])
    return looks[looks != NO_LOOK]
