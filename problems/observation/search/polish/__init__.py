"""The polish: a gradient method moves the impulses of a plan while its looks are held."""
