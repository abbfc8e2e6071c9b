# The first task of the 11th China Trajectory Optimization Competition (2020), on the fuel that the best published
# solution spent on it.
# The targets are rebuilt from the statement's map (model-labelled; coordinates from GeoNames, CC BY 4.0) and are off by
# about 10 km. They are not the contest's own file.
problem: observation
description: "CTOC11's first task: two satellites survey 200 targets as early as they can, on 276 kg of fuel"
scenario:
  epoch: 2020-01-01T00:00:00Z
  earth: sphere
  targets: ctoc11/targets.csv
  satellites:
    - name: Optical
      free_orbit: {height_km: 350, plane: shared}
      dry_kg: 300
      fuel_kg: 250
      isp_s: 300
      drag_area_m2: 8
      drag_coefficient: 2.2
      sensor: {half_angle_deg: 2.5, quality: 1.0, min_sun_elevation_deg: 20}
    - name: Infrared
      free_orbit: {height_km: 350, plane: shared}
      dry_kg: 300
      fuel_kg: 250
      isp_s: 300
      drag_area_m2: 8
      drag_coefficient: 2.2
      sensor: {half_angle_deg: 2.5, quality: 0.8}
  limits:
    min_height_km: 200
    max_look_height_km: 500
    max_impulse_m_s: 100
    min_impulse_gap_h: 12
    min_look_gap_min: 20
    max_total_fuel_kg: 276
  downlink:
    storage: 30
    duration_s: 10
    relays:
      - {id: 1001, max_range_km: 100, orbit: {a_km: 16763, e: 0.5957, i_deg: 63.4, raan_deg: 0, argp_deg: 270}}
      - {id: 1002, max_range_km: 100, orbit: {a_km: 16763, e: 0.5957, i_deg: 63.4, raan_deg: 90, argp_deg: 270}}
      - {id: 1003, max_range_km: 100, orbit: {a_km: 16763, e: 0.5957, i_deg: 63.4, raan_deg: 180, argp_deg: 270}}
      - {id: 1004, max_range_km: 100, orbit: {a_km: 16763, e: 0.5957, i_deg: 63.4, raan_deg: 270, argp_deg: 270}}
  look_score: {at_ground: 5, per_km: 0.01}
  tasks:
    - {kind: survey, days: 60, objective: ctoc11, weight: 14}
search:
  budget: 4m
