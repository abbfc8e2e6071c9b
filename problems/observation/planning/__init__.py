"""A scenario in the model layer: the plan, its decision vector, and the pygmo problems."""
