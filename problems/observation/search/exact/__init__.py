"""The exact search: a mixed-integer program over passes, refined in the numerical model.

The linearized model
--------------------

A small burn makes the satellite reach each later place a little later, higher and more to one side. Hill's equations
with J2's secular rates and drag give those three in closed form, and each is linear in the burn. While the satellite
is late the Earth turns, so a pass's miss d and the swath's edges are linear in the burns x too:

    d = d₀ + Σ aⱼ xⱼ        low edge(x) ≤ d ≤ high edge(x)

Each pass that some burns within the budget could make gets a binary, and its two rows hold only if it is chosen.
Burns lie on a grid of times, a few round the orbit in each least gap. They go along the track, and early ones also
across it. The other rules are rows of the same kind:

- Daylight, a deadline, a revisit's interval: Limits on the time of a chosen pass, which is linear as well
- A monitor task's gaps: A chosen pass in every stretch of time that is as long as the greatest gap
- The least and the greatest height, the greatest height of a look: Limits on the rise at places round the orbit
- The return to the first orbit: Limits on the mean radius round a revolution after the last burn
- Storage and downlinks: A binary for each contact, and a count of the looks on board
- Margins: Each edge is moved in, and each aⱼ counts as aⱼ + p·abs(aⱼ) against it, for an error p in the burns
- The largest impulse, and the fuel: Limits on sums of burns

Two passes often ask for opposite shifts that no budget reconciles. Such pairs are found beforehand and grouped into
cliques, which shortens the proofs and tightens the bounds.

Areas
-----

An area is planned by its passes. The cells that a pass could cover are cut into strips along the track, each a tenth
of the swath wide, and a strip has one binary and the rows of its outermost cells. Cells that the same strips cover
count as one target. When the burns are placed, a pass is held by its outer cells alone. An agile sensor, a revisit
and a proof still take each cell by itself.

From passes to burns
--------------------

With the passes fixed, a linear program places the burns on a finer grid, keeps them the least gap apart, and drops
any that saves less than 0.3% of its satellite's fuel. That plan is flown numerically, and the program is solved again
about the new flight while the burns slide and turn by less and less. A small charge on changing a burn keeps two
burns that do nearly the same from trading places. A plan of many passes is refined one satellite at a time. A choice
of passes that does worse than promised is ruled out, and the solver chooses again.

Finite burns
------------

A finite burn acts as an impulse at its middle, with all that is periodic averaged over its arc. So the programs stay
linear.

- Choosing passes: A thruster that gives under 2 m/s in half a revolution is on for a share of each stretch of time. A
  stronger one has the grid of impulses, with a cap
- Placing burns: The variables are arcs of several lengths, in the times that looks, contacts, shadows and outages
  leave free. Arcs that overlap become one burn
- Refining: The real arcs are flown. Each slides, turns and grows at its cut-off, and rows keep it within its free
  time

Under `return_to_slot_km`, rows bound the offset from the coasting twin round the revolution after the end, and two
days later.

A round
-------

1. The whole fleet is planned about its coasting flights, under a budget of fuel that starts at 1 m/s and grows
   fourfold. Small budgets leave few passes and are solved at once. When a plan does every target, a better one must
   fit that plan's fuel and time, so the program for that budget is the last. If it is solved to the end, the search
   is over.
2. Leaps follow where time counts and every target is done. A much sooner deadline is drawn, and up to four annealings
   each start from the flight that the one before found, though it may still miss some targets. Fuel has a price
   there, since a plan that burns it all for a few seconds is beyond the linearized model.
3. Neighbourhoods get the rest of the round. A few satellites are planned anew while the others fly on, by turns with
   the solver and by annealing. The best plan of any other algorithm on the island is taken as a start.
4. The fuel is searched for in the same way where the score does not price it: the least that does as much, within
   `slack_min` of the earliest finish.

Large burns
-----------

A program about the plan in hand reaches about 100 km to the side and 300 km up. The default's stage `transfers` looks
beyond that, wherever a better plan could spend more than 10 m/s.

1. One satellite's burns are replaced by one or two transfers, drawn at random: along the track, across it or in any
   direction, of any size up to all its fuel. A transfer is split into as many burns as the largest impulse asks for,
   whole or half revolutions apart.
2. Sixty of these are flown numerically. The best is kept if it gains, and its burns are placed anew.
3. A dozen are compared by the targets that a small shift would add. A program about the most promising chooses the
   passes, and its burns are placed as above.

Annealing
---------

With hundreds of passes, branching finds good choices slowly. Annealing finds them sooner, and proves nothing. A step
takes a string of looks from a satellite, and puts in those that bend its flight least for what they earn. Whether a
pass fits, and for how much delta-v, is a small linear program, which a compiled dual simplex solves from the last
basis. The solver then only has to confirm the best choice, with the storage and all other rules. Annealing is left
out of monitor tasks, and where most targets are the cells of areas.
"""
