"""A plan flown open loop in the high-fidelity model: which looks and downlinks hold, and how surely."""
