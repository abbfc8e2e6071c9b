"""The pygmo algorithms of the observation family. docs/reference/search.md describes them."""
