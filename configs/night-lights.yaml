# A low-light camera pictures 24 cities by moonlight. The Moon is full on 26 October, and lit enough from 21 to
# 30 October. Coordinates are from GeoNames (CC BY 4.0).
problem: observation
description: A low-light camera that needs night, and a Moon that is high and bright enough
scenario:
  epoch: 2026-10-18T00:00:00Z
  dynamics: zonal
  earth: wgs84
  targets: night-lights/targets.csv
  satellites:
    - name: Owl
      # Sun-synchronous, going north over the equator at about 23:00 local time.
      orbit: {a_km: 6908, e: 0.001, i_deg: 97.5, raan_deg: 10}
      dry_kg: 120
      fuel_kg: 15
      isp_s: 220
      drag_area_m2: 1.2
      sensor:
        half_angle_deg: 12
        max_sun_elevation_deg: -12  # darker than nautical twilight
        min_moon_elevation_deg: 20
        min_moon_lit_percent: 70
  limits: {min_height_km: 350, max_impulse_m_s: 20, min_impulse_gap_h: 6}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}   # so that the looks hold in a real flight
  tasks:
    - {kind: survey, days: 14, objective: earliest}
search:
  rounds: 8
  budget: 50s
