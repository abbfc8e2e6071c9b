"""A scenario's targets: where they are, which are wanted or out of reach, and what looks at an area add up to."""
