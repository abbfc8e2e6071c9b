# Three unlike satellites image ten Andean volcanoes in a week. Which of them should move, and by how much?
problem: observation
description: Two electric satellites and a chemical one image ten volcanoes on the least share of their tanks
scenario:
  epoch: 2026-03-01T00:00:00Z
  dynamics: zonal
  targets: mixed-fleet/volcanoes.csv
  fuel_cost: tank_share           # in kg, an electric satellite's fuel would count for next to nothing

  satellites:
    - name: Cube                  # an ion thruster, which runs for hours
      orbit: {a_km: 6938, e: 0.001, i_deg: 97.63, raan_deg: 139.5, argp_deg: 0, true_anomaly_deg: 0}
      dry_kg: 15
      fuel_kg: 0.2
      isp_s: 2000
      thruster: {thrust_n: 0.001, min_burn_s: 600}
      drag_area_m2: 0.1
      sensor: {half_angle_deg: 5, min_sun_elevation_deg: 15}
    - name: Micro                 # a Hall thruster, which needs the power of the panels
      orbit: {a_km: 6968, e: 0.001, i_deg: 97.75, raan_deg: 4.5, argp_deg: 0, true_anomaly_deg: 120}
      dry_kg: 146
      fuel_kg: 4
      isp_s: 1300
      thruster: {thrust_n: 0.015, min_burn_s: 300, sunlit_only: true}
      limits: {min_impulse_gap_h: 0.5, max_burns: 12}
      drag_area_m2: 1.5
      sensor: {half_angle_deg: 5, min_sun_elevation_deg: 15}
    - name: Chem                  # hydrazine
      orbit: {a_km: 6998, e: 0.001, i_deg: 97.87, raan_deg: 139.5, argp_deg: 0, true_anomaly_deg: 240}
      dry_kg: 104
      fuel_kg: 6
      isp_s: 220
      thruster: {thrust_n: 1, max_burn_s: 600}
      limits: {first_burn_h: 9, max_burns: 4}
      unavailable: [{start_time: 2026-03-03T00:00Z, end_time: 2026-03-03T18:00Z}]   # a software update
      drag_area_m2: 1
      sensor: {half_angle_deg: 6, min_sun_elevation_deg: 15}

  limits: {min_height_km: 500, min_impulse_m_s: 0.02, min_impulse_gap_h: 3, first_burn_h: 4, burn_quiet_s: 300}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}
  tasks:
    - {kind: survey, days: 7, objective: least_fuel}

search:
  rounds: 6
  budget: 60s
