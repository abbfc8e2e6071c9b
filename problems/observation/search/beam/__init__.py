"""The beam search over impulse sequences. docs/search.md has its state, step and rank."""
