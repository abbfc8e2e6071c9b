"""Observation campaigns: satellites manoeuvre to survey, revisit and track targets.

Imports run one way here too, from the top of this list to the bottom.

- `family.py`: What the family offers to `optim/`
- `search/`: The pygmo algorithms. Each has its settings in its `tuning.py`
- `replanning/`: The campaign and the old plan as they stand at the moment of a replan
- `refly/`: A plan's flights in the high-fidelity model, with and without errors
- `claims/`: Bounds, whether anything is left to gain, why targets are missed, and the alternatives
- `decoding/`: From a decision vector to the rows of a solution file, and back
- `planning/`: The scenario in the model layer: the plan, its vector and the pygmo problems
- `verifier/`: The rules, and the verdict
- `loading/`, `settings/`: From the `scenario:` block and its files to a frozen `Scenario`
- `solution/`: The solution file: its rows, and the events and trajectories that they stand for
- `objectives/`: One class per objective: its score, what one more look is worth, and its slopes
- `targets/`: Where the targets are, which are wanted or out of reach, and what an area's looks add up to
- `scenario.py`: The `Scenario` and its parts
"""
