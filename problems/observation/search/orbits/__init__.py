"""The search of free starting orbits, with a few burns where they help.

The cost measures how far each target is from being done. A pass that misses by up to some 250 km counts at a price
that grows with its miss, and a gap at a price that grows with its excess. For a monitor task, a dynamic program finds
each target's cheapest chain of passes. That gives a slope where the score has only steps.

Only the satellite that moved is flown again, in the mean-element model, and at first only in the stretches of time
that the others leave open. A move that would be kept is then flown whole, with its slews and downlinks. A breach of
the limits on the height or of `return_within_km` costs by its size, and the best plan of a cycle is one that has
none.

A round is a series of cycles, which start afresh or from a pool of the five best that earlier cycles ended with.
Until some plan does everything, 60% start afresh, since one start leads to a far better fleet than another.

- Patterns: pygmo's `sade`, over the seven numbers of a Walker pattern or of one repeating ground track. In 40% of the
  fresh cycles. The others start at random
- Shared planes: pygmo's `simulated_annealing`, over all free elements. Where satellites share a `plane`
- Annealing: Compiled moves of one satellite at a time, most of which keep a part of its ground track in place. Always
- Burns: Further moves, which add, move or trade burns along the track, with a price on fuel. In 60% of the cycles
  from the pool, and always with no free orbit

Where time counts, each plan that does everything sets a sooner deadline for the next. A plan with burns goes to
`exact`, which refines it in the numerical model.

For a watch with no free orbit, the first cycle starts from what an engineer would try: the fleet is given one period,
and is moved up or down together.
"""
