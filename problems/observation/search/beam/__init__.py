"""The beam search over impulse sequences. docs/reference/search.md gives the outline.

One beam
--------

A beam plans one satellite while the others' looks stay fixed, so its cost is linear in the number of satellites that
can steer. It is a dynamic program over the slots that keeps only `width` states at each.

The state at the start of a slot is

    x = (mean elements, mass m, time of the last impulse, looks on board n, points earned at each target e₁ … e_N)

The step is one along-track impulse Δv, at one of sixteen places round the orbit. It changes the period by the share y
≈ 3 Δv / v. By Hill's equations, a place that lies a time τ and an angle Δu after the burn is then reached later and
higher by

    δt = y (k τ − 4/3 sin Δu / ω)        δr = 2/3 a y (1 − cos Δu)

Here ω is the mean motion, and k ≈ 1 allows for the slower drift of a higher orbit's node. A pass with the miss d,
which the Earth's rotation changes at the rate ḋ, is an access if

    tan θ₁ (h + δr)  ≤  d + ḋ δt  ≤  tan θ₂ (h + δr)

where θ₁ and θ₂ are the sensor's signed edges and h is the height. That is an interval of y. A running sum over the
intervals' ends, in vector instructions, ranks up to 3,800 successors of a state without flying any. Impulses that
meet a relay are successors too.

A satellite that can afford to shift its swath by a good part of its width also fires across the track. Twelve of the
places then get a random turn θ of the plane, which adds R θ sin Δu to d. Beside a large impulse that costs little,
and on CTOC11's survey it is worth more than a tenth of the score. The inclination stays within one such turn of where
the task began. If a survey leaves every plane short of a later task's farthest target, one satellite turns back.

The rank of a state is

    R = Σ eᵢ + λ (Δv_left − Δv_to_go) − μ(n)

The objective says what each look adds to its eᵢ. λ is the price of delta-v in points per m/s, and μ(n) charges the
looks on board for the contact that they still need. Δv_to_go is a share of the transfer to the reference orbit. Where
low looks pay, that is an ellipse as low as the fuel can keep up, with its perigee over the targets and its apogee
near the relays. Otherwise it is any orbit that lasts.

Diversity. Successors that end in nearly the same ground track and semi-major axis share a bin, which keeps only its
best. A coarser bin may hold 3% of the beam. The survivors are flown in the mean-element model, which gives their
exact ranks.

The tasks
---------

- Each target once: Successive halving among tails, in surveys.py
- A pair of looks: A rolling horizon, in blocks shorter than the interval, so that every look that a new one could
  pair with is known. A first look earns 0.42 of a perfect pair. Targets with no pair grow dearer towards the end
- No long gap: A rolling horizon. A look earns by the time that it adds to what is watched
- Many looks: A rolling horizon. A target that is ahead of the others pays less

The polish gives windows of 16 impulses to pygmo's SLSQP, which moves their times and all three components with every
listed look and contact held. It lowers passes until they graze the swath's edge, pulls in a survey's last look, and
saves fuel. Its variables are the satellite's lead at its next burn, and not the along-track impulses, so that a
change stays local.

Delta-v has one price across the tasks: what the later ones would earn with it. Each task gets a share of the budget
that is left, which varies from round to round. A new plan of a task wins only if it is better net of its delta-v.

The return. Under `return_within_km`, the tasks get half the delta-v. A satellite's last slots then take the burns
along the track that bring its perigee and apogee back. Under `return_to_slot_km`, Gauss-Newton steps size a burn in
each.
"""
