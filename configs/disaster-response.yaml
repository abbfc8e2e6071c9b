# A cyclone has crossed the Mozambique Channel. Which burns bring a camera over each flooded town soonest, by daylight?
problem: observation
description: Three sun-synchronous satellites image ten flooded towns as early as they can
scenario:
  epoch: 2026-03-01T00:00:00Z   # when the plan starts, and when the orbits below hold
  earth: wgs84                  # coordinates are geodetic, as on any map
  # A table (CSV, xlsx, ...) or GeoJSON points, relative to this file. Only longitude and latitude are required.
  # Where not all can be seen, a greater priority counts for more.
  targets: disaster-response/targets.csv

  satellites:
    - name: Scout-1
      # Osculating elements; a_km counts from the Earth's centre. This one is 550 km high, and passes at 10:30.
      # In place of `orbit`, give `tle: [line 1, line 2]`, or `free_orbit: {height_km: 550}` to let the search pick.
      orbit: {a_km: 6928, e: 0.001, i_deg: 97.6, raan_deg: 139.5, argp_deg: 0, true_anomaly_deg: 0}
      dry_kg: 120
      fuel_kg: 15
      isp_s: 220
      drag_area_m2: 1.2
      drag_coefficient: 2.2
      sensor:
        half_angle_deg: 8           # a cone straight down: 77 km to each side from this height
        min_sun_elevation_deg: 15   # leave this out for a radar
    - name: Scout-2                 # half an orbit behind
      orbit: {a_km: 6928, e: 0.001, i_deg: 97.6, raan_deg: 139.5, argp_deg: 0, true_anomaly_deg: 180}
      dry_kg: 120
      fuel_kg: 15
      isp_s: 220
      drag_area_m2: 1.2
      sensor: {half_angle_deg: 8, min_sun_elevation_deg: 15}
    - name: Scout-3                 # 620 km high, and passes at 13:30
      orbit: {a_km: 6998, e: 0.001, i_deg: 97.9, raan_deg: 4.5, argp_deg: 0, true_anomaly_deg: 90}
      dry_kg: 150
      fuel_kg: 20
      isp_s: 220
      drag_area_m2: 1.5
      sensor: {half_angle_deg: 8, min_sun_elevation_deg: 15}

  limits:
    min_height_km: 300
    max_impulse_m_s: 20
    min_impulse_gap_h: 6            # between two burns of one satellite
    # max_total_fuel_kg: 10         # all satellites together

  # Tasks follow one another. Kinds: survey, revisit, track. Objectives: earliest, least_fuel, priority.
  tasks:
    - {kind: survey, days: 5, objective: earliest}

search:
  rounds: 6                         # the search stops after these rounds or this time, whichever comes first
  budget: 45s
