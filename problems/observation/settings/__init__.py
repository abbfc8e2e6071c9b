"""The `scenario:` block of an observation campaign, as it is written. `loading` turns it into a `Scenario`."""
