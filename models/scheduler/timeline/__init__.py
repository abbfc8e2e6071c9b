"""The scheduler's optimizer, for satellites whose looks and contacts compete for time, data and energy."""
