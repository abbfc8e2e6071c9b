# A hurricane has a forecast track. How often can a fleet that is already in orbit look at its eye?
problem: observation
description: A fleet from a TLE file follows a storm along its timed track
scenario:
  epoch: 2026-09-10T00:00:00Z
  dynamics: zonal                   # each start and its drag are fitted to the TLE's own track
  # A row for each position, with its time. IBTrACS, HURDAT2, AIS tables, GPX and KML tracks work too.
  # The storm can't be seen after its last row, half a day before the task ends.
  routes: storm-watch/storm.csv

  satellites:
    - tle: storm-watch/fleet.tle    # a file gives all its satellites, under their own names; `omm:` reads OMMs
      select: ["PETREL *"]          # or only these names and catalogue numbers
      dry_kg: 12
      fuel_kg: 0                    # they only coast
      sensor: {half_angle_deg: 20, min_sun_elevation_deg: 15}
    - tle: storm-watch/fleet.tle
      select: [ALBATROSS, 90130]
      dry_kg: 250
      fuel_kg: 12
      sensor: {half_angle_deg: 25}  # a radiometer needs no daylight

  limits: {min_height_km: 400, max_impulse_m_s: 15, min_impulse_gap_h: 6}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}   # so that the looks hold in a real flight

  tasks:
    - {kind: track, days: 5, objective: priority}   # as many looks as can be had

search:
  rounds: 4                         # the search stops after these rounds or this time, whichever comes first
  budget: 45s
