"""The pygmo algorithms of the observation family. docs/search.md describes them."""
