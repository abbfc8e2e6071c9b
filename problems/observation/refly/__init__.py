"""A plan flown open loop in the high-fidelity model: which looks and downlinks hold, and how surely.

The start is fitted so that its first day in the full field follows its first day in the campaign's model. A TLE or a
designed orbit lacks the short-period terms of the higher harmonics, and taken as exact it would drift by up to 20 km
a day. Under `zonal` that is the zonal model: a fit to J2 alone would spoil the period, and shift the track by up to
1.5 km in five days. A start given as a `state` is a true one, and is flown as it is. If your `orbit` has osculating
elements from an orbit determination, use `--exact-start`.

A drag that was fitted to a TLE holds the solar activity of its days. It is divided by the ratio of NRLMSISE-00 to the
campaign's atmosphere over the three days before the epoch, so that this is not counted twice.

The samples are flown in Overflight's own zonal model, with its air scaled to NRLMSISE-00. What separates that model
from the high-fidelity one without errors is then added to each sample, event by event. `benchmarks/refly.py` and the
tests check this against direct flights.
"""
