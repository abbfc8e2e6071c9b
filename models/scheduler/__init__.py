"""The scheduler: from accesses to the observations and contacts to make.

`table.py` lists the accesses of a period. Where only a count of places limits them, a selection chooses exactly, by
what each target wants: one look, a pair, many, or no long gap. Slews, gigabytes, antennas, batteries and clouds go to
the optimizer in `timeline/`. It chooses by itself where each target is wanted once. Otherwise `fitted` has it place a
selection's looks, and where one finds no room, its target chooses again.

An area is loaded as one target for each cell, with its share of the priority. A pass over an area is one access, one
observation and one place in storage, with the cells that it covers. `models/area_passes.py` defines that for the
detector, the scheduler, the polish and the report.
"""
