"""The public Python API: run a campaign, export and verify solutions, or search it with pygmo yourself."""

from overflight.api.accesses import access
from overflight.api.problems import Solution, decode, problem
from overflight.api.runs import resume, run
from overflight.api.solutions import export, verify
from overflight.optim.campaign import Campaign, load_campaign
from overflight.optim.errors import RunError
from overflight.optim.run import Run, open_run
from overflight.problems.errors import InputError
from overflight.problems.family import Verdict

__all__ = [
    "Campaign",
    "InputError",
    "Run",
    "RunError",
    "Solution",
    "Verdict",
    "access",
    "decode",
    "export",
    "load_campaign",
    "open_run",
    "problem",
    "resume",
    "run",
    "verify",
]
