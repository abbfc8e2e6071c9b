"""The public Python API: load a campaign, run it, resume it, export its solution, and verify anyone's."""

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
    "Verdict",
    "export",
    "load_campaign",
    "open_run",
    "resume",
    "run",
    "verify",
]
