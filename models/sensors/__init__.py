"""Fields of view. Each kind is a subclass of `FieldOfView` in a file of its own."""
