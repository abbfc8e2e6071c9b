"""The public Python API: plan a campaign, fly burns of your own, or search with pygmo yourself."""

from overflight.api.files import export, verify
from overflight.api.flights import Flight, access, fly
from overflight.api.problems import decode, encode, evaluate, problem
from overflight.api.replans import Replan, replan
from overflight.api.runs import Run, open_run, resume, run, solve, trade
from overflight.api.solutions import Solution
from overflight.api.tables import Burn, Contact, Look
from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.errors import RunError
from overflight.problems.errors import InputError
from overflight.problems.family import Verdict
from overflight.problems.observation.objectives.own import Objective

__all__ = [
    "Burn",
    "Campaign",
    "Contact",
    "Flight",
    "InputError",
    "Look",
    "Objective",
    "Replan",
    "Run",
    "RunError",
    "Solution",
    "Verdict",
    "access",
    "decode",
    "encode",
    "evaluate",
    "export",
    "fly",
    "load_campaign",
    "open_run",
    "problem",
    "replan",
    "resume",
    "run",
    "solve",
    "trade",
    "verify",
]
