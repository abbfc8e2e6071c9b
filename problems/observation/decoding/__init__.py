"""From a decision vector to the solution file, in the full model."""
