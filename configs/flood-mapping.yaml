# Two rivers have burst their banks. Which burns let a camera and a radar map the whole flood soonest?
problem: observation
description: An optical and a radar satellite cover a flooded plain as early as they can
scenario:
  epoch: 2026-03-01T00:00:00Z
  dynamics: zonal
  # Polygons from GeoJSON, KML, a shapefile or a WKT column, or points with a radius_km. Each is covered cell by cell.
  # Any target may have a start_time, an end_time and a max_off_nadir_deg.
  targets: flood-mapping/flood.geojson
  # area_step_km: 5                 # the size of the cells; by default it follows from the swaths

  satellites:
    - name: Optic-1
      sun_synchronous: {height_km: 620, ltdn: "10:30", phase_deg: 40}
      dry_kg: 300
      fuel_kg: 20
      drag_area_m2: 2
      sensor: {swath_km: 110, min_sun_elevation_deg: 20}    # a push-broom, by daylight
    - name: Radar-1
      sun_synchronous: {height_km: 520, ltan: "18:00", phase_deg: 200}
      dry_kg: 140
      fuel_kg: 10
      drag_area_m2: 1.5
      sensor: {off_nadir_deg: [27, 35], side: right}        # by day and night, but never straight down

  limits: {min_height_km: 400, max_impulse_m_s: 15, min_impulse_gap_h: 6}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}   # so that the looks hold in a real flight

  # An area scores by the share covered, and is done when it is whole.
  tasks:
    - {kind: survey, days: 5, objective: earliest}

search:
  rounds: 6                         # the search stops after these rounds or this time, whichever comes first
  budget: 45s
