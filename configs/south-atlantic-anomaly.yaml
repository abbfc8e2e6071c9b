# An instrument that is switched off in the South Atlantic Anomaly, where the magnetic field is weak and trapped
# particles come low, surveys 24 cities in South America and Africa. Those near the anomaly's middle can't be seen, and
# the run names them. Those on its rim can be seen from a lower orbit, where the field is stronger.
# Coordinates are from GeoNames (CC BY 4.0).
problem: observation
description: An instrument that is off where the magnetic field is weak
scenario:
  epoch: 2026-03-01T00:00:00Z
  dynamics: zonal
  earth: wgs84
  targets: south-atlantic-anomaly/targets.csv
  satellites:
    - name: Flash
      orbit: {a_km: 6908, e: 0.001, i_deg: 45, raan_deg: 40}
      dry_kg: 120
      fuel_kg: 15
      isp_s: 220
      drag_area_m2: 1.2
      sensor:
        half_angle_deg: 10
        min_field_nt: 20000
  limits: {min_height_km: 400, max_impulse_m_s: 20, min_impulse_gap_h: 6}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}   # so that the looks hold in a real flight
  tasks:
    - {kind: survey, days: 7, objective: priority}
search:
  rounds: 4
  budget: 50s
