"""The propagator: from a spacecraft, its start and its burns to a trajectory.

- Mean elements, in closed form: `slots.fly_slots`. The beam, its polish and the search of orbits
- Numerical: `NumericalPropagator.fly`. The exact search, the decoder, `access`, and the samples of `refly`
- High fidelity, on brahe: `HighFidelityPropagator.fly`. `refly`
- SGP4: None, as it only coasts. `dynamics: sgp4`; and `access`, for a satellite with an element set

All hold the rules on burns that `spacecraft.py` states. A burn that breaks one is delayed, cut or left out, so any
vector gives a flight. A thruster's burn is an arc with one more force, and `finite_burns.py` says when it is lit.
`linearized.py` gives a numerical trajectory's sensitivities to its burns.
"""
