"""Writers of the standard formats. Each turns a `Flight` into text."""
