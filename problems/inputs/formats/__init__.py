"""One module for each file format. Those of geographic formats all give a `features.Layer`."""
