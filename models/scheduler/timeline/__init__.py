"""The scheduler's optimizer, for satellites whose looks and contacts compete for time, data and energy.

- Quick: Every fitness, and `Flight.schedule`. Puts in the vector's looks and contacts as far as they fit, fills in
  the rest by priority, and anneals for a moment
- Thorough: The algorithm `schedule`. Anneals one neighbourhood of competing targets after another, and keeps each
  that is no worse
- Joint: The default search, where there is fuel. Changes one burn, lets that satellite's schedule settle round it,
  and keeps what gains

A move puts one look in. Its neighbours shift to make room, and the least of them gives way if they can't. A repair
then lengthens or adds contacts, or takes an antenna from another satellite, and drops looks until storage and charge
hold. A move that loses too much is undone, so the schedule is valid at all times. At the end, looks go as near the
nadir and data go down as early as costs nothing.
"""
