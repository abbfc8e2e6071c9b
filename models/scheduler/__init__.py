"""The scheduler: from accesses to the observations and contacts to make."""
