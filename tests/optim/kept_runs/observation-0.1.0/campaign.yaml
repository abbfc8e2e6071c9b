problem: observation
description: Two satellites, one on a free orbit, image four made-up places and send the images down
scenario:
  epoch: '2026-03-01T00:00:00Z'
  earth: wgs84
  targets: inputs/towns.csv
  routes: null
  atmosphere: null
  satellites:
  - name: Given
    orbit:
      a_km: 6928.0
      e: 0.001
      i_deg: 97.6
      raan_deg: 139.5
      argp_deg: 0.0
      true_anomaly_deg: null
      mean_anomaly_deg: null
    tle: null
    free_orbit: null
    dry_kg: 120.0
    fuel_kg: 15.0
    isp_s: 220.0
    drag_area_m2: 1.0
    drag_coefficient: 2.2
    sensor:
      half_angle_deg: 12.0
      quality: 1.0
      min_sun_elevation_deg: null
      max_sun_elevation_deg: null
      min_moon_elevation_deg: null
      min_moon_lit_percent: null
      min_field_nt: null
  - name: Free
    orbit: null
    tle: null
    free_orbit:
      height_km: 550.0
      i_deg: null
      raan_deg: null
      plane: null
    dry_kg: 120.0
    fuel_kg: 15.0
    isp_s: 220.0
    drag_area_m2: 1.0
    drag_coefficient: 2.2
    sensor:
      half_angle_deg: 12.0
      quality: 1.0
      min_sun_elevation_deg: null
      max_sun_elevation_deg: null
      min_moon_elevation_deg: null
      min_moon_lit_percent: null
      min_field_nt: null
  limits:
    min_height_km: 300.0
    max_look_height_km: null
    max_impulse_m_s: 20.0
    min_impulse_gap_h: 6.0
    min_look_gap_min: 20.0
    max_total_fuel_kg: null
  downlink:
    storage: 2
    duration_s: 60.0
    relays: []
    stations:
    - name: Arctic
      id: null
      lon_deg: 15.0
      lat_deg: 78.0
      height_km: 0.0
      min_elevation_deg: null
    - name: Tropic
      id: null
      lon_deg: 40.0
      lat_deg: -3.0
      height_km: 0.0
      min_elevation_deg: null
    min_elevation_deg: 10.0
  tasks:
  - kind: survey
    days: 2.0
    objective: earliest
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
  - count: 2
    algorithm:
    - name: beam
  topology: ring
  migrants: 2
  candidates: 2
  start_from: null
executor: {}
