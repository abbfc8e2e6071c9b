problem: observation
description: ""
scenario:
  epoch: '2026-11-27T00:00:00Z'
  earth: wgs84
  targets: inputs/towns.csv
  routes: inputs/storm.csv
  atmosphere: null
  satellites:
  - name: null
    orbit: null
    tle:
    - 1 99007U 26900A   26330.23324286  .00000332  00000+0  75700-4 0  9996
    - 2 99007  98.4505 302.9533 0001445 103.5811 313.1617 14.62295315306959
    free_orbit: null
    dry_kg: 290.0
    fuel_kg: 2.0
    isp_s: 220.0
    drag_area_m2: 1.0
    drag_coefficient: 2.2
    sensor:
      half_angle_deg: 45.0
      quality: 1.0
      min_sun_elevation_deg: null
      max_sun_elevation_deg: null
      min_moon_elevation_deg: null
      min_moon_lit_percent: null
      min_field_nt: null
  limits:
    min_height_km: 200.0
    max_look_height_km: null
    max_impulse_m_s: 100.0
    min_impulse_gap_h: 1.0
    min_look_gap_min: 20.0
    max_total_fuel_kg: null
  downlink:
    storage: 5
    duration_s: 60.0
    relays: []
    stations: inputs/stations.geojson
    min_elevation_deg: 10.0
  tasks:
  - kind: track
    days: 1.5
    objective: priority
    weight: 1.0
    interval_days: null
    tolerance_days: null
    imbalance_penalty: null
  - kind: survey
    days: 1.5
    objective: priority
    weight: 1.0
    interval_days: null
    tolerance_days: null
    imbalance_penalty: null
  look_score:
    at_ground: 1.0
    per_km: 0.0
  time_factor: null
  constants:
    mu_km3_s2: 398600.4415
    radius_km: 6378.137
    j2: 0.0010826269
    rotation_rad_s: 7.2921158553e-05
search:
  seed: 1
  rounds: 2
  budget: null
  population: 4
  islands:
  - count: 1
    algorithm:
    - name: beam
      width: 8
  topology: ring
  migrants: 2
  candidates: 2
  start_from: null
executor: {}
