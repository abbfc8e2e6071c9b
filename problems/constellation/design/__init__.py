"""The design of a constellation: its carriers and final orbits, within what the satellites can reach.

Terms
-----

- Carrier: A launch or a piggyback ride. It leaves its satellites on a parking orbit
- Transfer: Two Keplerian impulses from a parking orbit to a final orbit, within the Δv budget
- Ring: Up to 8 satellites, evenly spaced on one orbit
- Sample: An instant at which GDOP is checked
- Gap: A city and a sample with fewer than four satellites in view, or a GDOP over the limit
- Incumbent: The best design of an island
- Requirement: Cities to serve, and a budget to do it in
- Partial plan: A design that is being worked on, and may still have gaps
- Constraint violation: A smooth measure of the gaps, V below

Designs and their rank
----------------------

A design x gives each satellite four variables: a transfer from the catalogue, which also names the carrier; the final
semi-major axis a; the date t of the transfer; and the phase (`problem.py`).

Each carrier offers a Hohmann transfer to a circle. One near 63.4° also offers ellipses at the critical inclination,
with the apogee on the cities' side of the equator (`catalogue.py`, `transfers.py`). No Δv is spent to choose the
node, as differential precession sets it. With T the start of service, and Ω′ a nodal rate:

    Ω(T) = Ω_parking(0) + Ω′_parking t + Ω′_final (T − t)

A transfer to an ellipse adds the shift that its change of plane makes. Every vector keeps to the seats, the budget
and the Δv, so stock pygmo algorithms can run on the problem too. Designs are ranked by the fitness, where less is
better:

    f(x) = 100 B W / w_min + cost + p g

B is the campaign's budget, W the weight of the cities with a gap, w_min the least weight of a city, and p the price
of a satellite. g is the share of the cities' samples that are gaps, by weight. So weight comes first, then cost, and
g gives the steps between them a slope. While no city is served, B (1 + g) stands in place of the last two terms.

The constraint violation
------------------------

GDOP jumps when a satellite rises, so the descent works on a smoothed one (`violation.py`). A satellite in the
direction d has the row h = (d, 1), and fades in as its share s of a ramp of elevation goes from 0 to 1. For city c
and sample k:

    G²_ck = trace (Σ s³ h hᵀ + ridge)⁻¹
    V(x) = Σ λ_ck max(0, ln(G²_ck / G²_0))²

The threshold G₀ lies below the GDOP limit. The multipliers λ start at 1. V has an analytic gradient in each
satellite's phase, a and t, which `sensitivities.py` scales to three angles, so that one step length suits them all.

The search's state and step
---------------------------

Besides its population, an island keeps the state (σ, R, y, V_y) from round to round. σ is a step size, at first 1. y
is the partial plan of least violation V_y for the requirement R. A round makes `tries` steps (`search.py`):

1. Set a requirement (`requirements.py`). If the incumbent misses m cities, it adds ⌈σ m⌉ of them, heavy and near ones
   first, within the budget B. If it misses none, and a quarter of the time if it serves only some, the cities stay
   and the budget is cost − p max(1, ⌊σ cost / 4p⌋). If the requirement is not R, y does not count, and V_y = ∞.
2. Make a partial plan (`partial_plans.py`). With the chance max(σ, `fresh_share`) it is new. Otherwise it is y, with
   its phases perturbed or one carrier chosen again; or, where there is no y, it starts from the incumbent. Carriers
   and planes are chosen so that rings of unknown phase leave the least chance of a gap (`layout.py`). Satellites are
   then removed, the least useful for their price first, until the budget holds (`pruning.py`).
3. Minimize V at up to 16 well-spread cities, by Adam with a wide ramp (`descent.py`).
4. Repair it, if V ≤ V_y (`repair.py`). The ramp narrows, G₀ nears the limit, and λ grows wherever the limit stays
   broken. Sequential linear programming on the exact rules closes the last few gaps (`gap_closing.py`). The result
   becomes y.
5. Update. The design replaces the island's worst if its f is less. With n cities in the campaign:

       V_y ← 1.002 min(V, V_y)
       σ ← σ / 2                       if the requirement is not met
       σ ← min(1, 2 max(σ, 1 / n))     if it is met, and added cities

The factor 1.002 lets another partial plan take over from one that can't be repaired.
"""
