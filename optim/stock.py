"""pygmo's own algorithms by name, with their keyword arguments.

They differ from plain pygmo in these ways, for these reasons:

- `seed` and `memory: true` are refused: Seeds are derived per island and round, and pygmo's memory can't be saved as
  plain arrays
- `force_bounds` is always on: `cmaes` and `xnes` would leave the bounds
- `ftol` and `xtol` default to 0: A population on a flat penalty would stop at once
- An observation campaign is searched in smooth genes: Its vector has a switch, and no room for not burning
- An algorithm that takes no constraints ranks feasible vectors first, and the others by their breach: It would refuse
  the problem
- A solver that needs a gradient gets finite differences: It would refuse the problem
- The best vector is put back if it was lost: Some algorithms replace the whole population
- A fitness of NaN is stored as infinity: Differential evolution never replaces a NaN
- Integer genes are rounded: Most of the algorithms pass fractions
- `cmaes` and `xnes` are refused above 1,024 variables: Their cost grows with the cube of that number
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pygmo

from overflight.optim.makers import AlgorithmTurn, Maker
from overflight.problems.inputs.keys import SettingError, did_you_mean

FOR_ONE_OBJECTIVE = (
    *("bee_colony", "cmaes", "compass_search", "de", "de1220", "gaco", "gwo", "ihs", "mbh", "nlopt", "pso"),
    *("pso_gen", "sade", "sea", "sga", "simulated_annealing", "xnes"),
)
FOR_SEVERAL_OBJECTIVES = ("maco", "moead", "moead_gen", "nsga2", "nspso")
STOCK_ALGORITHMS = (*FOR_ONE_OBJECTIVE, *FOR_SEVERAL_OBJECTIVES)
MAX_COVARIANCE_DIMENSION = 1024
"""`cmaes` and `xnes` decompose a full matrix as they go: about a second at this size, and growing with its cube."""

_WITH_COVARIANCE = ("cmaes", "xnes")
_OUR_DEFAULTS = {"ftol": 0.0, "xtol": 0.0}
"""With pygmo's tolerances, a population that sits on a flat penalty would stop before it had moved."""
_DEFAULTS_BY_NAME: dict[str, dict[str, Any]] = {
    "mbh": {"algo": {"name": "compass_search", "max_fevals": 200}},
    "nlopt": {"solver": "sbplx", "maxeval": 1000},
    **{name: {"gen": 200} for name in FOR_SEVERAL_OBJECTIVES},
}
_NLOPT_ATTRIBUTES = ("maxeval", "stopval", "ftol_rel", "ftol_abs", "xtol_rel", "xtol_abs", "selection", "replacement")
_FIXED = {
    "seed": (None, "each island and round gets its own seed from search.seed"),
    "memory": (False, "what a stock algorithm remembers can't be saved in a checkpoint"),
    "force_bounds": (True, "a vector outside its bounds can't be flown"),
}


@dataclass(frozen=True)
class Stock(Maker):
    name: str
    options: Mapping[str, Any]

    def make(self, turn: AlgorithmTurn) -> Any:
        return pygmo.algorithm(_built(self.name, self.options, turn.seed))


def check_stock(name: str, options: Mapping[str, Any], dimension: int) -> None:
    """Raise `SettingError` for an option that would otherwise fail in a worker."""
    known = _option_names(name)
    for option, value in options.items():
        if option not in known:
            usable = [other for other in known if other not in _FIXED]
            cause = f"{name} has no such option.{did_you_mean(option, usable)} Its options are {', '.join(usable)}."
            raise SettingError((option,), cause)
        if option in _FIXED and value != _FIXED[option][0]:
            raise SettingError((option,), f"this option can't be changed: {_FIXED[option][1]}")
        if option == "algo":
            _check_inner(value, dimension)
        try:
            _built(name, {option: value}, seed=0)
        except TypeError:
            raise SettingError((option,), f"{value!r} is not of the kind that {name} takes here") from None
        except ValueError:
            pass  # It may be valid beside another option; the algorithm's trial tells.
    if name in _WITH_COVARIANCE and dimension > MAX_COVARIANCE_DIMENSION:
        raise SettingError(
            (),
            f"{name} would adapt a matrix of {dimension:,} × {dimension:,} for this problem, and its limit is"
            f" {MAX_COVARIANCE_DIMENSION:,} variables. Use sade or de1220.",
        )


def _check_inner(value: object, dimension: int) -> None:
    name, options = _name_and_options(value)
    if name not in FOR_ONE_OBJECTIVE:
        raise SettingError(("algo",), f"expected one of {', '.join(FOR_ONE_OBJECTIVE)}, or a block with such a name")
    try:
        check_stock(name, options, dimension)
    except SettingError as error:
        raise SettingError(("algo", *error.key), error.cause) from None


def _name_and_options(value: object) -> tuple[Any, dict[str, Any]]:
    options = dict(value) if isinstance(value, Mapping) else {"name": value}
    return options.pop("name", None), options


def _option_names(name: str) -> list[str]:
    """pygmo's compiled classes give their signature only as the first line of their docstring."""
    if name == "mbh":
        return ["algo", "stop", "perturb", "seed"]
    names = re.findall(r"(\w+) ?= ?", getattr(pygmo, name).__doc__.strip().splitlines()[0])
    return [*names, *_NLOPT_ATTRIBUTES] if name == "nlopt" else names


def _built(name: str, options: Mapping[str, Any], seed: int) -> Any:
    ours = _OUR_DEFAULTS | _DEFAULTS_BY_NAME.get(name, {}) | dict(options) | {"seed": seed, "force_bounds": True}
    arguments = {key: ours[key] for key in _option_names(name) if key in ours}
    if name == "mbh":
        arguments["algo"] = _built(*_name_and_options(arguments["algo"]), seed)
    if name != "nlopt":
        return getattr(pygmo, name)(**arguments)
    solver = pygmo.nlopt(arguments.pop("solver"))
    solver.set_random_sr_seed(seed)
    for attribute, value in arguments.items():
        setattr(solver, attribute, value)
    return solver
