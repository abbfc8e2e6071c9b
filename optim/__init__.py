"""Search and campaigns: algorithms, archipelago rounds, executors and checkpoints."""
