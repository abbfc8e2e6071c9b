"""Problem families: each has a scenario, pygmo problems, a decoder, a verifier and a file format."""
