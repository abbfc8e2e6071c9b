"""A scenario's targets: where they are, which a task wants, and what the looks at an area add up to."""
