# To see what changes, each volcano is imaged twice, three days apart. The satellites hold few images, so they must pass
# over ground stations in between. What is the least fuel that does it in eight days?
problem: observation
description: Two satellites image eight volcanoes twice and send the images to ground stations, on the least fuel
scenario:
  epoch: 2026-03-01T00:00:00Z
  dynamics: zonal
  targets: station-revisits/targets.csv

  satellites:
    - &ember                        # an anchor, so that the next satellite can repeat these keys
      name: Ember-1
      orbit: {a_km: 6978, e: 0.001, i_deg: 97.8, raan_deg: 139.5, argp_deg: 0, true_anomaly_deg: 0}
      dry_kg: 200
      fuel_kg: 25
      isp_s: 220
      drag_area_m2: 2
      sensor: {half_angle_deg: 15}  # thermal infrared: it works by night too
    - <<: *ember
      name: Ember-2
      orbit: {a_km: 6978, e: 0.001, i_deg: 97.8, raan_deg: 49.5, argp_deg: 0, true_anomaly_deg: 180}

  limits: {min_height_km: 400, max_impulse_m_s: 20, min_impulse_gap_h: 8}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}   # so that the looks hold in a real flight

  # A look counts once it has been sent down. Without this block, storage has no limit.
  downlink:
    storage: 3                      # looks that a satellite holds
    duration_s: 120                 # one transmission, which empties the storage
    stations: station-revisits/stations.csv   # laid out like the targets, with each station's elevation mask

  tasks:
    - {kind: revisit, days: 8, interval_days: 3, tolerance_days: 0.6, objective: least_fuel}

search:
  rounds: 6                         # the search stops after these rounds or this time, whichever comes first
  budget: 45s
