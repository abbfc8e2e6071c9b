"""From a decision vector to the solution file, by the numerical propagator."""
