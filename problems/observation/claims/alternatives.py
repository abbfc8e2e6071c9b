"""The verified plans that a user might fly in place of the run's own: a cheaper one, and one that scores more."""

import math
from collections.abc import Sequence

from overflight.problems.family import Alternative, Verdict
from overflight.problems.observation.claims.steadiness import steadiest
from overflight.problems.observation.objectives.preference import Standing, contenders
from overflight.problems.observation.scenario import Scenario
from overflight.problems.words import amount

NEARLY_AS_GOOD, MUCH_LESS_FUEL = 0.95, 2 / 3
"""Shares of the preferred plan's score and of its fuel."""
_FUEL_STEP = 1.25  # of the cheaper plans that lie within such a factor of each other, only the best is kept


def worth_keeping(scenario: Scenario, verdicts: Sequence[Verdict]) -> list[int]:
    """The contenders, and then the plans that are nearly as good on less fuel."""
    names = [f"W{number}" for number in range(1, len(scenario.tasks) + 1)]
    plans = [
        Standing(own.merit, [own.score[name] for name in names], _fuel_cost_kg(own), len(own.steps)) for own in verdicts
    ]
    kept = contenders(scenario, plans)
    kept = list(dict.fromkeys([steadiest(scenario, verdicts, kept[0]), *kept])) if scenario.past else kept
    preferred, steps = verdicts[kept[0]], dict[float, int]()
    least_kg = _fuel_kg(preferred)
    for index in sorted(range(len(verdicts)), key=lambda index: (-_total(verdicts[index]), _fuel_kg(verdicts[index]))):
        fuel_kg = _fuel_kg(verdicts[index])
        if index not in kept and fuel_kg < least_kg and _total(verdicts[index]) >= NEARLY_AS_GOOD * _total(preferred):
            steps.setdefault(math.floor(math.log(fuel_kg, _FUEL_STEP)) if fuel_kg else -math.inf, index)
            least_kg = fuel_kg
    return [*kept, *steps.values()]


def alternatives(verdicts: Sequence[Verdict]) -> list[Alternative]:
    """The first verdict is the preferred plan's."""
    own, numbers, found = verdicts[0], range(len(verdicts)), []
    cheapest = min(numbers, key=lambda number: _fuel_kg(verdicts[number]))
    cheap = verdicts[cheapest]
    if _total(own) > 0 and all(of(cheap) < MUCH_LESS_FUEL * of(own) for of in (_fuel_kg, _fuel_cost_kg)):
        saved = f"{amount(_fuel_kg(own) - _fuel_kg(cheap))} kg"
        price = f"The last {amount(_total(own) - _total(cheap))} points cost {saved}. Another plan scores"
        price = (
            f"Another plan is nearly as good on {saved} less" if own.score_is_detail else f"{price} {_total(cheap):.6g}"
        )
        note = f"{price}: {cheap.headline}."
        limit = f"--set scenario.limits.max_total_fuel_kg={_rounded_up(_fuel_kg(cheap)):g}"
        found.append(
            Alternative("less-fuel", cheapest, note + f" To search on such fuel: {limit}." * bool(_fuel_kg(cheap)))
        )
    leader = max(numbers, key=lambda number: verdicts[number].merit)
    if _total(best := verdicts[leader]) > _total(own):
        gain = "does a little better" if own.score_is_detail else f"scores {_total(best):.6g}"
        note = f"Within slack_min of the best plan, less fuel wins. Another {gain}, on more fuel: {best.headline}."
        if "burns_changed" in own.figures:
            note = f"Another plan {gain}, but not by enough to pay for a change: {best.headline}."
        found.append(Alternative("best-score", leader, note))
    return found


def _total(verdict: Verdict) -> float:
    return verdict.score["total"]


def _fuel_kg(verdict: Verdict) -> float:
    return verdict.figures["fuel_kg"]


def _fuel_cost_kg(verdict: Verdict) -> float:
    return verdict.figures.get("fuel_cost_kg", _fuel_kg(verdict))


def _rounded_up(fuel_kg: float) -> float:
    """To three figures."""
    unit_kg = 10.0 ** (math.floor(math.log10(fuel_kg or 1.0)) - 2)
    return math.ceil(fuel_kg / unit_kg) * unit_kg
