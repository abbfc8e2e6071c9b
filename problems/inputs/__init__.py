"""Readers for the files that users bring.

- `text.py`, `tables.py`, `workbook.py`, `layouts.py`, `listing.py`: From bytes to rows under a header
- `formats/`: A module for each other format. The geographic ones give a `Layer` of `features.py`
- `geography.py`, `coordinates.py`: Any table or layer as features: a row of properties, and geometries in degrees
- `times.py`, `zones.py`, `time_columns.py`: The one reader of dates and times
- `places.py`, `routes.py`, `element_sets.py`, `histories.py`: What the features and the element sets mean
- `orders.py`, `order_terms.py`, `windows.py`, `shapes.py`, `boxes.py`: A target's window, angle, radius and image,
  and its region
- `python_values.py`, `memory.py`: A campaign from Python, whose tables are read as files in memory
- `unused.py`: Lists the columns that no reader took, and warns of those that may matter
- `old_formats.py`: Marks the inputs of an old run folder, which keep their old meaning
"""
