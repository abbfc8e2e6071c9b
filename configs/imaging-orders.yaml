# Customers have ordered pictures, each with its own terms. Which can one agile satellite take, and when?
problem: observation
description: An agile camera schedules orders that have windows and off-nadir limits
scenario:
  epoch: 2026-06-01T00:00:00Z
  dynamics: zonal
  targets: imaging-orders/orders.csv    # with a window and a greatest off-nadir angle where the customer asks for one

  satellites:
    - name: Pointer-1
      sun_synchronous: {height_km: 600, ltdn: "10:30"}
      dry_kg: 400
      fuel_kg: 10
      drag_area_m2: 2.5
      sensor:
        half_angle_deg: 35              # the field of regard: all that it can point at
        dwell_s: 8                      # on one target at a time
        slew: {rate_deg_s: 2, acceleration_deg_s2: 0.4, settle_s: 3}
        min_sun_elevation_deg: 20

  limits: {min_height_km: 450, max_impulse_m_s: 10, min_impulse_gap_h: 12}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}   # so that the looks hold in a real flight

  tasks:
    - {kind: survey, days: 3, objective: priority}   # the orders that matter most, and then the least fuel

search:
  rounds: 4                             # the search stops after these rounds or this time, whichever comes first
  budget: 45s
