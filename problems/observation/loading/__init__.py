"""From settings and input files to a checked `Scenario`."""
