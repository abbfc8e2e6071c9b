# More orders than storage, antennas, batteries and weather allow. Which are taken, and does a burn pay?
problem: observation
description: Two agile satellites work through an order book, with stations, batteries and a forecast of cloud
scenario:
  epoch: 2026-06-01T00:00:00Z
  dynamics: zonal
  targets: order-book/orders.csv        # each with its dwell, its size, and perhaps a limit on cloud
  clouds: order-book/forecast.csv       # by target and time

  satellites:
    - name: Farmer
      count: 2
      sun_synchronous: {height_km: 520, ltdn: "10:30"}
      dry_kg: 110
      fuel_kg: 1.5
      thruster: {thrust_n: 1, max_burn_s: 900}
      sensor:
        half_angle_deg: 25
        slew: {rate_deg_s: 2, acceleration_deg_s2: 0.5, settle_s: 2}
        min_sun_elevation_deg: 15
      storage_gb: 10
      downlink_mbps: 200
      power:
        {capacity_wh: 100, start_wh: 95, min_wh: 60, charge_w: 66.5, idle_w: 40, imaging_w: 300, slew_w: 150,
         downlink_w: 70, thrust_w: 20}

  downlink: {stations: order-book/stations.csv}   # each has one antenna, which takes 90 s to set up
  limits: {min_height_km: 480, max_impulse_m_s: 8, min_impulse_m_s: 0.1, min_impulse_gap_h: 3, first_burn_h: 3, max_burns: 3}
  tasks:
    - {kind: survey, days: 3, objective: priority}

search:
  rounds: 6
  budget: 60s
