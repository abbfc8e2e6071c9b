# A cyclone has crossed the Mozambique Channel. Which burns bring a camera over each flooded town soonest, by daylight?
problem: observation
description: Three sun-synchronous satellites image ten flooded towns as early as they can
scenario:
  epoch: 2026-03-01T00:00:00Z   # when the plan starts, and when the orbits below hold
  dynamics: zonal               # J2 to J4. A TLE is fitted to its own track, and so is its drag if you give no area
  # Points or polygons: a table (CSV, xlsx, ...), GeoJSON, KML and more, relative to this file.
  # Only longitude and latitude are required. Where not all can be seen, a greater priority counts for more.
  targets: disaster-response/targets.csv

  satellites:
    - name: Scout-1
      # Osculating elements; a_km counts from the Earth's centre. This one is 550 km high, and passes at 10:30.
      # In place of `orbit`, give `tle: fleet.tle` or `tle: [line 1, line 2]`, and leave out drag_area_m2.
      # Or give `sun_synchronous: {height_km: 550, ltan: "22:30"}`, or let the search pick with `free_orbit`.
      orbit: {a_km: 6928, e: 0.001, i_deg: 97.6, raan_deg: 139.5, argp_deg: 0, true_anomaly_deg: 0}
      dry_kg: 120
      fuel_kg: 15
      isp_s: 220
      thruster: {thrust_n: 4}       # also: min_burn_s, max_burn_s, sunlit_only. Without it, burns are instant
      drag_area_m2: 1.2
      drag_coefficient: 2.2
      sensor:
        half_angle_deg: 8           # a cone straight down: 77 km to each side from this height
        min_sun_elevation_deg: 15   # leave this out for a sensor that needs no daylight
    - name: Scout-2                 # half an orbit behind
      orbit: {a_km: 6928, e: 0.001, i_deg: 97.6, raan_deg: 139.5, argp_deg: 0, true_anomaly_deg: 180}
      dry_kg: 120
      fuel_kg: 15
      isp_s: 220
      thruster: {thrust_n: 4}
      drag_area_m2: 1.2
      sensor: {half_angle_deg: 8, min_sun_elevation_deg: 15}
    - name: Scout-3                 # 620 km high, and passes at 13:30
      orbit: {a_km: 6998, e: 0.001, i_deg: 97.9, raan_deg: 4.5, argp_deg: 0, true_anomaly_deg: 90}
      dry_kg: 150
      fuel_kg: 20
      isp_s: 220
      thruster: {thrust_n: 4}
      drag_area_m2: 1.5
      sensor: {half_angle_deg: 8, min_sun_elevation_deg: 15}

  limits:                           # a satellite may also have `limits` of its own
    min_height_km: 480
    max_impulse_m_s: 20
    min_impulse_m_s: 0.05
    min_impulse_gap_h: 6            # between two burns of one satellite
    first_burn_h: 3                 # time to upload the commands
    burn_quiet_s: 300               # time to turn between a burn and a look
    # return_to_slot_km: 50         # each satellite ends where it would have coasted
    # max_total_fuel_kg: 10         # all satellites together

  # A real flight differs from the plan. `overflight refly` says how surely each look then holds.
  margins:
    swath_km: 0.5                   # every look stays this far inside the swath's edge,
    swath_km_per_day: 0.8           # and this much more for each day since the epoch,
    burn_percent: 1                 # even if each burn is off in size by this much

  # Tasks follow one another. Kinds: survey, revisit, track. Objectives: earliest, least_fuel, priority.
  tasks:
    - {kind: survey, days: 5, objective: earliest}

search:
  rounds: 6                         # the search stops after these rounds or this time, whichever comes first
  budget: 45s
