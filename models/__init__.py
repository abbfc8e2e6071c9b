"""Physics, with no knowledge of contests or search."""
