"""The tables that the optimizer's kernels share. Every time of a look is that of its dwell's start."""

from typing import Annotated, NamedTuple

import numpy as np

from overflight.models.clouds import MOST_LOOKS
from overflight.models.constants import Floats, Ints
from overflight.models.records import Record, Records

SIGHT_DEGREE = 5
ROUNDING = 1e-7
"""Of times (s), and of what is stored."""


class LookWindow(Record):
    """When one satellite can start a look at one target on one pass. It can't at all if `last_s` < `first_s`."""

    satellite: int
    target: int
    place: int
    """Looks that share this number, unless it is negative, share their place in the storage."""
    first_s: float
    best_s: float
    last_s: float
    dwell_s: float
    size: float
    chance: float
    """Of a clear sky."""
    off_nadir_rad: float
    spare_rad: float
    """Covers the error of `sight_km`."""
    middle_s: float
    per_s: float
    sight_km: Annotated[Floats, np.dtype((np.float32, (SIGHT_DEGREE + 1, 4)))]
    """The inertial line of sight and its part along the nadir, in powers of (time − `middle_s`) × `per_s`."""


class LinkWindow(Record):
    """When one satellite can send to one receiver. It has a few events, each for one contact."""

    satellite: int
    receiver: int
    first_s: float
    last_s: float
    antennas: int
    """Zero for no limit."""
    setup_s: float
    first_event: int
    stop_event: int
    first_rival: int
    stop_rival: int
    """The part of `Timeline.rivals` that could want an antenna at the same time."""


class TimedEvent(Record):
    """A look, numbered as its window is, or a contact. One that is not in the schedule starts at NaN."""

    row: int
    link: int
    start_s: float
    end_s: float
    slew_s: float
    """Before a look; NaN until it is needed."""
    kept_start_s: float
    kept_end_s: float
    """In the best schedule so far."""


class Onboard(Record):
    """One satellite's resources. Its storage counts gigabytes, or looks if a contact has a fixed length."""

    is_agile: int
    rate_rad_s: float
    acceleration_rad_s2: float
    settle_s: float
    longest_slew_s: float
    has_store: int
    must_deliver: int
    is_thrifty: int
    """Whether a contact that is longer than it must be costs anything."""
    capacity: float
    stored_at_start: float
    stored_at_end: float
    sent_per_s: float
    shortest_contact_s: float
    clear_s: float
    """Between a contact and any other event."""
    has_battery: int
    capacity_wh: float
    start_wh: float
    end_wh: float
    min_wh: float
    imaging_w: float
    slew_w: float
    downlink_w: float
    costliest_look_wh: float
    spare_wh: float
    """The charge is known to stay this far above its least. Once that is negative, it is worked out anew."""
    first_link: int
    stop_link: int
    first_step: int
    last_step: int
    is_changed: int


class PowerStep(Record):
    """What charging, idling and thrust come to, from the step before until this time."""

    until_s: float
    net_w: float


class TargetState(Record):
    priority: float
    first: int
    stop: int
    """Its part of `Timeline.by_target`."""
    is_open: int
    """Whether a move may take its looks away."""
    count: int
    looks: Annotated[Ints, np.dtype((np.int64, (MOST_LOOKS,)))]


class Edit(Record):
    event: int
    start_s: float
    end_s: float


class Bookkeeping(Record):
    value: float
    kept_value: float
    same_value: float
    """Two values this near are equal."""
    work: float
    """In the time of one plain move. Effort is counted by it, and never timed."""
    repairs: int
    edits: int
    seed: int
    stamp: int
    seizures: int
    """How many more times this move may take an antenna by force."""
    is_probing: int
    """Then a move only tells whether it could be made."""
    looks_each: int
    most_contacts: int
    step_s: float
    """Of the grid of times, or zero."""
    start_s: float
    end_s: float
    deadline_s: float
    """No look is added whose best time is this late."""


class Timeline(NamedTuple):
    """A period's possible events, and the schedule that is being edited."""

    windows: Records[LookWindow]
    links: Records[LinkWindow]
    rivals: Ints
    events: Records[TimedEvent]
    sequences: Ints
    """Events in order of time: a row for each satellite's looks, and then one for each satellite's contacts."""
    counts: Ints
    satellites: Records[Onboard]
    steps: Records[PowerStep]
    targets: Records[TargetState]
    by_target: Ints
    """The usable windows, with each target's in the order of preference."""
    stamps: Ints
    """Per shared place in the storage, the `Bookkeeping.stamp` at which it was last counted."""
    journal: Records[Edit]
    """What a move has overwritten."""
    planned: Records[Edit]
    """What a move is about to do."""
    tally: Records[Bookkeeping]
