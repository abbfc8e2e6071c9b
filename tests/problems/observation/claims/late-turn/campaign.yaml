# The best plan turns its plane within a large burn along the track, a day after the start.
problem: observation
scenario:
  epoch: 1998-01-27T13:46:13Z
  dynamics: j2
  earth: sphere
  targets: targets.csv
  satellites:
    - orbit: {a_km: 6913.617, e: 0.003, i_deg: 56.92, raan_deg: 270.9023, argp_deg: 28.3623, true_anomaly_deg: 91.9642}
      dry_kg: 43.1956
      fuel_kg: 1.65
      isp_s: 300
      drag_area_m2: 0.086
      sensor: {swath_km: 50.8925}
  limits: {max_impulse_m_s: 200, min_impulse_gap_h: 6, min_height_km: 400, max_height_km: 721}
  tasks:
    - {kind: survey, days: 3.809, objective: earliest}
