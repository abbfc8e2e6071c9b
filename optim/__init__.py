"""Search and campaigns: algorithms, archipelago rounds, executors and checkpoints.

- `campaign.py`, `settings.py`: Read a campaign and its overrides
- `runner.py`: Start or resume a run
- `rounds.py`, `pace.py`: The loop, and the clock that decides how often it turns
- `finds.py`, `interim.py`: What a round has found before it ends: in the worker, and in the parent
- `state.py`: All that passes from one round to the next
- `start.py`, `first_state.py`, `seeds.py`: What a run starts from, the first populations, and a seed for every island
  and round
- `archipelago.py`, `migration.py`: One round of a `pygmo.archipelago`, and what happens between two
- `steps.py`, `algorithms.py`: From the names in a campaign to an island's checked steps, and one round of those
- `stock.py`, `makers.py`: pygmo's algorithms by name, and any algorithm made anew for a turn
- `outside.py`, `trial.py`, `derived_problems.py`: An algorithm that knows nothing of the family: its turn, the form
  of the problem that it takes, and those forms
- `pareto.py`, `front.py`: The verified front of several objectives, and its run folders
- `stages.py`, `failures.py`: A stage that fails costs only its own work
- `decoding.py`: Choose candidates, decode and verify them, and keep the best
- `executors/`: Local worker processes and Dask, behind one interface
- `run_folder.py`, `checkpoints.py`, `checkpoint_format.py`, `storage.py`: The run folder, written atomically
- `run.py`: A run folder as its readers see it
"""
