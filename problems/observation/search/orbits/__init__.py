"""The search of free starting orbits, with a few burns where they help."""
