"""What can go wrong with a run although its campaign is sound."""


class RunError(RuntimeError):
    """A full disk, a lost scheduler or workers that keep dying. The last checkpoint is intact."""


class NoSolutionError(RunError):
    """A run has no verified solution, or none yet."""


class WorkerCrashError(RunError):
    """A task crashed every worker that ran it, as a fault in compiled code does. It would do so on any machine."""
