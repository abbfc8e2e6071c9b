"""`overflight status`."""

from dataclasses import asdict

from overflight.cli.options import AsJson, RunFolder
from overflight.cli.output import print_json, say
from overflight.cli.wording import front_json, run_summary, verdict_json


def status(folder: RunFolder, as_json: AsJson = False) -> None:
    """Show a run's progress and best score, also while it runs."""
    from overflight.optim.run import open_run

    run = open_run(folder)
    state = "running" if run.running else "finished" if run.is_finished else "stopped"
    if not as_json:
        say("\n".join([*run_summary(run), f"State: {state}"]))
        return
    front = []
    if run.state.front:
        from overflight.optim.front import front_points

        front = front_json(front_points(run))
    print_json(
        {
            "campaign": run.manifest.campaign,
            "seed": run.manifest.seed,
            "state": state,
            "rounds_done": run.rounds_done,
            "wall_s": run.state.wall_s,
            "cpu_s": run.state.cpu_s,
            "best": run.verdict and verdict_json(run.verdict),
            "bound": dict(run.bound),
            "failures": [asdict(failure) for failure in run.failures],
            "baseline": run.baseline and verdict_json(run.baseline),
            "front": front,
        }
    )
