"""The beam search over impulse sequences, as pygmo algorithms for observation campaigns."""
