problem: observation
description: ""
scenario:
  epoch: '2026-03-01T00:00:00Z'
  earth: wgs84
  targets: inputs/targets.csv
  dynamics: j2
  area_step_km: null
  routes: null
  atmosphere: null
  satellites:
  - name: Sat
    orbit:
      a_km: 6878.0
      e: 0.0
      i_deg: 45.0
      raan_deg: 8.0
      argp_deg: 0.0
      true_anomaly_deg: null
      mean_anomaly_deg: null
      elements: osculating
    tle: null
    omm: null
    select: null
    state: null
    sun_synchronous: null
    free_orbit: null
    count: 1
    dry_kg: 80.0
    fuel_kg: 30.0
    isp_s: 220.0
    drag_area_m2: 1.0
    drag_coefficient: 2.2
    fit_drag: false
    sensor:
      half_angle_deg: 8.0
      across_deg: null
      along_deg: null
      swath_km: null
      off_nadir_deg: null
      side: null
      dwell_s: null
      slew: null
      quality: 1.0
      min_sun_elevation_deg: null
      max_sun_elevation_deg: null
      min_moon_elevation_deg: null
      min_moon_lit_percent: null
      min_field_nt: null
  limits:
    min_height_km: 200.0
    max_height_km: null
    max_look_height_km: null
    max_impulse_m_s: 120.0
    min_impulse_gap_h: 1.0
    min_look_gap_min: 20.0
    max_total_fuel_kg: null
    first_burn_h: 0.0
    return_within_km: null
  margins:
    swath_km: 0.0
    swath_km_per_day: 0.0
    burn_percent: 0.0
  downlink: null
  tasks:
  - kind: survey
    days: 3.0
    objective: least_fuel
    weight: 1.0
    slack_min: 10.0
    due_days: null
    interval_days: null
    tolerance_days: null
    imbalance_penalty: null
    max_gap_h: null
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
  rounds: 1
  budget: null
  population: 4
  islands:
  - count: 1
    algorithm:
    - name: auto
  topology: ring
  migrants: 2
  candidates: 2
  start_from: null
executor: {}
