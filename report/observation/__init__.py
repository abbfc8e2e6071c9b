"""The observation family's report."""

from overflight.report.observation.reporter import ObservationReporter

REPORTER = ObservationReporter
