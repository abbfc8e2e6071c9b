"""Which looks to keep, when storage holds only so many between transmissions."""
