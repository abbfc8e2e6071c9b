# How soon can five narrow cameras see twenty cities? The planes are spread evenly in local time, and the phases evenly
# around the orbit: nothing is fitted to the cities.
problem: observation
description: Five sun-synchronous satellites at 800 km with 2.5° cones see 20 cities as early as they can
scenario:
  epoch: 2026-03-01T00:00:00Z
  targets: twenty-cities.csv
  satellites:
    - &first
      name: SSO-1
      orbit: {a_km: 7178, e: 0.001, i_deg: 98.6, raan_deg: 0, true_anomaly_deg: 0}
      dry_kg: 500
      fuel_kg: 500
      isp_s: 300
      drag_area_m2: 4
      sensor: {half_angle_deg: 2.5}
    - {<<: *first, name: SSO-2, orbit: {a_km: 7178, e: 0.001, i_deg: 98.6, raan_deg: 36, true_anomaly_deg: 72}}
    - {<<: *first, name: SSO-3, orbit: {a_km: 7178, e: 0.001, i_deg: 98.6, raan_deg: 72, true_anomaly_deg: 144}}
    - {<<: *first, name: SSO-4, orbit: {a_km: 7178, e: 0.001, i_deg: 98.6, raan_deg: 108, true_anomaly_deg: 216}}
    - {<<: *first, name: SSO-5, orbit: {a_km: 7178, e: 0.001, i_deg: 98.6, raan_deg: 144, true_anomaly_deg: 288}}
  limits: {min_height_km: 300, max_impulse_m_s: 100, min_impulse_gap_h: 1}
  tasks:
    - {kind: survey, days: 2, objective: earliest}
search:
  budget: 5m
