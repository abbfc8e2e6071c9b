"""What can go wrong with a run although its campaign is sound."""


class RunError(RuntimeError):
    """A full disk, a lost scheduler or workers that keep dying. The last checkpoint is intact."""


class NoSolutionError(RunError):
    """A run has no verified solution, or none yet."""
