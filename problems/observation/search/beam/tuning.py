"""The beam's settings: those that a campaign may give, and those that were tuned once for all campaigns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pydantic import Field

from overflight.problems.family import Settings
from overflight.problems.observation.objectives.base import Demand


class BeamOptions(Settings):
    width: int | None = Field(
        None, ge=1, le=10**6, description="Paths kept in the first round. By default, as many as take a few seconds."
    )
    growth: float = Field(
        0.6, ge=0, le=2, description="The width of round n is the first round's times n to this power."
    )
    polish: bool = Field(True, description="Whether each new plan of a task is polished before it is judged.")
    tries: int = Field(
        3, ge=1, le=1000, description="The effort on a survey: each try is four more tails to choose among."
    )


@dataclass(frozen=True)
class BeamTuning:
    """A name that ends in `_width` is a share of the survey's width, and a pair of numbers is a range."""

    # A round
    fresh_start_chance: float = 0.5  # in a later round, for a plan that is not worth building on
    cut_shares: tuple[float, float] = (-0.3, 0.7)  # of a task: where a later round cuts it. Below zero is the start
    span_shares: tuple[float, float] = (0.94, 0.99)  # of a survey's finishing time: a later round's deadline
    share_spread: float = 0.12  # of the logarithm of a task's share of the delta-v, in later rounds
    outward_share: float = 0.5  # of the delta-v, where the rest must bring the satellites back
    replans: int = 2  # of a task that loses more than `bearable_loss` of its score when flown numerically
    bearable_loss: float = 0.015

    # The sketch
    sketch_within_s: float = 150.0  # a first round with less of the budget left begins with one
    sketch_share: float = 0.2  # of the width

    # The polish
    first_evaluations: int = 40  # per window. They grow with the width
    most_evaluations: int = 60
    polish_gain: float = 0.1  # a plan that is farther behind is not polished
    polish_shares: Mapping[Demand, float] = field(default_factory=lambda: {Demand.PAIR: 0.3, Demand.GAPS: 0.0})
    """Of the evaluations. Pairs gain little by it, and gaps are not smooth."""

    # A survey's width and prices
    survey_share: float = 0.6  # of the paths that a survey could afford for ending early
    least_span_share: float = 0.2  # of the task: one that ends sooner affords no more
    survey_growth: float = 0.7  # the power of the round's growth
    left_out_factor: float = 3.3 / 1.4  # a target that a partial plan leaves out costs this many of its prices
    last_price_factor: float = 1.6  # where prices grow: another satellite or a near miss may yet take what is left
    scheduled_price_share: float = 0.9  # ... and a beam pays this share of the price of delta-v
    delta_v_share: float = 0.033  # the whole budget is priced at this share of all targets' prices
    aimed_use: float = 0.95  # the price of delta-v moves until plans use this share of the budget
    delta_v_factors: tuple[float, float] = (0.2, 20.0)

    # The first guess
    guess_paths: int = 24
    first_span_share: float = 1 / 16
    span_steps: tuple[float, float] = (1.04, 2.0)
    left_to_wide_beams: float = 0.09  # of the targets: what a narrow beam leaves out at a deadline that wide ones meet
    left_to_tell_planes: float = 0.3
    planes_per_stage: tuple[int, ...] = (48, 16, 8, 5, 5)  # those that go on are judged on all their stages

    # Successive halving, and best responses
    starts_per_try: int = 4
    start_width: float = 0.25
    rungs: tuple[tuple[float, int], ...] = ((0.375, 2), (0.5, 4))
    """The better half goes on to each: the share of the width, and the beams that each plan gets."""
    responses_per_try: int = 8
    response_width: float = 0.75
    overlap: float = 0.5  # at first
    overlap_until: float = 0.8  # the share of the responses by which it has gone
    latest_cut: float = 0.7  # of the tail, for the last responses
    left_at_first: float = 0.04  # of the targets: the deadline moves until plans leave out this many
    left_at_last: float = 0.025
    deadline_gain: float = 0.75  # low, as the plan in hand must still fit the deadline after it has moved

    # The closing
    closing_width: float = 0.25
    closing_slots: tuple[int, int] = (4, 17)
    patience_per_try: int = 12
    premium_step: float = 0.5  # a target that stays left out grows dearer with each move
    premium_memory: float = 0.5
    plateau: float = 0.3  # of a target's price: a closing move may lose this much, to wander among equals
    gain_plateaus: int = 10  # ... and this many times more if it leaves fewer out
    delay_step: float = 0.012  # of the time so far, by which a deadline that is not met moves out
    delay_growth: float = 1.25

    # The race of closings, where one lost target loses all
    closings_per_try: float = 1.3
    closings_growth: float = 0.3  # the power of the round's growth
    racing_rungs: tuple[tuple[int, float], ...] = ((4, 0.0), (7, 0.0), (12, 0.0))
    """The better half goes on to each: its steps, and by how many targets' worth a child may then trail its parent."""
    full_tries: int = 3  # with fewer, those steps are fewer too
    racing_width: float = 0.7
    racing_price_factor: float = 1.8  # on the price of delta-v, at first
    racing_cuts: tuple[float, float] = (-0.6, 0.6)
    later_share: float = 0.06  # of all targets' worth: what later tasks are guessed to earn with as much delta-v
    guessed_span: float = 0.87  # of the first guess's
    left_to_exchanges: float = 0.06  # of the targets
    first_share: float = 0.88  # of the delta-v: the rest is kept for the closing
    left_out_doubt: float = 0.3  # of a target's worth, on top of it, when closings are compared

    # The race of a closed plan's children
    children_per_try: float = 2.5
    child_rungs: tuple[tuple[int, float], ...] = ((1, 10.0), (2, 6.0), (4, 2.0), (5, 0.0))
    child_cuts: tuple[float, float] = (0.25, 0.75)
    child_spans: tuple[float, float] = (0.96, 1.0)  # of the parent's
    lone_chance: float = 0.65  # that only one satellite flies anew,
    lone_cuts: tuple[float, float] = (-0.1, 0.7)
    lone_beams: int = 4  # by the best of so many beams
    least_child_gain: float = 0.015  # of the score. With less the plan has stalled,
    fresh_reach: float = 0.12  # and if it is within this share of the island's last fresh start,
    restart_chance: float = 0.7  # a turn starts afresh with this chance

    # One such closing
    tightening_width: float = 0.35
    tails_per_step: int = 4
    last_slots: tuple[int, int] = (3, 11)
    push_step: float = 0.002  # of the time so far, by which the deadline moves out for one target that is left out
    push_growth: float = 1.08
    pull_step: float = 0.001
    most_steps: int = 70
    beam_premium: float = 0.17  # of the exchanges' premium
    wait_premium: float = 0.22  # for each step that a target has been left out
    wait_memory: float = 0.7

    # Its exchanges. Premiums and costs are shares of a target's worth
    near_km: float = 170.0
    first_sweeps: int = 6
    sweeps: int = 2
    last_sweeps: int = 6
    moves: int = 400  # in a sweep
    temperature: float = 0.015
    damping: float = 0.017
    least_premium: float = 0.6
    premium_per_try: float = 0.015  # that fails to place a target
    premium_per_sweep: float = 0.93  # the share that is left after it

    # The rolling horizon
    width_factors: Mapping[Demand, int] = field(
        default_factory=lambda: {Demand.PAIR: 2, Demand.REPEAT: 6, Demand.GAPS: 2}
    )
    """These beams are flown once, and few targets make cheap nodes."""
    allowance_prices: Mapping[Demand, float] = field(
        default_factory=lambda: {Demand.PAIR: 1.7, Demand.REPEAT: 8.0, Demand.GAPS: 2.0}
    )
    """Of a slot's delta-v, in costs of storing a look."""
    longest_block_slots: int = 46
    look_ahead_share: float = 0.18  # of each block is planned again with the next
    last_block_replans: int = 3  # where one missing target zeroes the score
    missing_premium: float = 3.0  # the factor on such a target's price, each time
