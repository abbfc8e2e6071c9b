"""The exact search's settings: those that a campaign may give, and those that were tuned once for all campaigns."""

from dataclasses import dataclass

from pydantic import Field

from overflight.problems.family import Settings


class ExactOptions(Settings):
    effort: float = Field(
        4.0, gt=0, le=1e5, description="The work of the first round, in about the seconds that it takes on one core."
    )
    growth: float = Field(
        0.3, ge=0, le=2, description="The work of round n is the first round's times n to this power."
    )
    nodes: int = Field(
        200, ge=1, le=10**8, description="The most nodes of a program for the whole fleet, in the first round."
    )


@dataclass(frozen=True)
class ExactTuning:
    """Times are of effort, which is counted. A pair of numbers is a range."""

    # A round
    score_share: float = 0.8  # of the effort, where fuel is saved afterwards
    near_finish_s: float = 1800.0  # a plan that ends sooner by more than this shows that the score is still rising
    solve_share: float = 0.6  # of the effort: the most for the branching of one program
    promising_share: float = 0.95  # of the best score: another search's plan below that is not taken up
    repair_nodes: int = 100  # for such a plan that breaks a limit

    # The whole fleet
    whole_fleet_passes: int = 250  # in the first round
    first_budget_m_s: float = 1.0
    budget_growth: float = 4.0
    nearly_all: float = 0.6  # of the fuel: a greater budget is the last, and gets all of it
    early_node_share: float = 0.25  # for the budgets before the last
    choices: int = 4  # of passes that the last program may offer, if the numerical flights refute one
    annealing_failures: int = 2  # that end the annealing before the last program. While it has none, it may overrun
    patience: float = 2.0  # the neighbourhoods get this many times a try's effort before the next
    proof_passes: int = 2  # times those of the search
    proof_nodes: int = 10  # likewise
    proof_share: float = 3.0  # of a round's effort

    # Branching in a neighbourhood
    branching_share: float = 0.7  # of the effort of the annealing before it
    sizes: tuple[int, ...] = (1, 2, 2, 3, 3, 5)  # the numbers of satellites, drawn evenly
    trusts_s: tuple[float, ...] = (150.0, 500.0, 1500.0)  # how far a pass may shift from the linearized flight
    afresh_chance: float = 0.5  # that their later burns are taken out first
    spare_m_s: tuple[float, float] = (3.0, 100.0)  # what they may burn beyond what they do
    first_passes: float = 60.0  # that a program is offered
    passes: tuple[float, float] = (12.0, 600.0)
    passes_step: float = 1.2  # after a program that was solved
    looks_per_pass: float = 0.12  # how many listed looks are set free, for each pass that is offered
    nodes: int = 100

    # Transfers
    least_transfer_m_s: float = 10.0
    transfers_per_step: int = 60  # are flown
    transfers_compared: int = 12  # of those, by what a program about each could reach
    transfer_spare_m_s: float = 30.0  # what that program may burn beyond the transfer
    later_transfer_chance: float = 0.25  # that it follows some of the satellite's own burns
    second_transfer_chance: float = 0.4
    at_once_chance: float = 0.15  # that it begins as soon as the rules allow

    # Annealing
    annealing_s: float = 0.4  # of one step in the first round, for up to `typical_looks`
    typical_looks: int = 50
    annealed_sizes: tuple[int, ...] = (2, 3, 10, 10)
    annealed_fuel: float = 1.4  # times the fuel that a better plan could have
    thrifty_chance: float = 0.5  # that it starts from the preferred plan, with a budget between its fuel and all
    least_fuel_share: float = 0.05  # of all, for such a budget
    sooner_shares: tuple[float, float] = (0.002, 0.3)  # of a task's time, by which its deadline is pulled in

    # Leaps to an earlier finish
    leap_share: float = 1.0  # of a round's effort, beyond that of the other stages
    leap_steps: int = 4  # annealings, while each does more than the last
    leap_least_share: float = 0.85  # of the targets' points: with less, the deadline is too soon
    leap_tank_share: float = 0.005  # of the task's time, which all the fuel is worth
    leap_windows: int = 40
