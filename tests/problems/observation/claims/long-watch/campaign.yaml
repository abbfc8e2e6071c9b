# The coordinates of the places are model-labelled.
problem: observation
scenario:
  epoch: 2027-06-01T00:00:00Z
  dynamics: zonal
  targets: places.csv
  satellites:
    - {orbit: {elements: mean, a_km: 6974.137, i_deg: 42, raan_deg: 0, mean_anomaly_deg: 0}, dry_kg: 60, fuel_kg: 0, drag_area_m2: 0.5, sensor: {half_angle_deg: 55}}
    - {orbit: {elements: mean, a_km: 6974.137, i_deg: 42, raan_deg: 72, mean_anomaly_deg: 0}, dry_kg: 60, fuel_kg: 0, drag_area_m2: 0.5, sensor: {half_angle_deg: 55}}
    - {orbit: {elements: mean, a_km: 6974.137, i_deg: 42, raan_deg: 144, mean_anomaly_deg: 0}, dry_kg: 60, fuel_kg: 0, drag_area_m2: 0.5, sensor: {half_angle_deg: 55}}
    - {orbit: {elements: mean, a_km: 6974.137, i_deg: 42, raan_deg: 216, mean_anomaly_deg: 0}, dry_kg: 60, fuel_kg: 0, drag_area_m2: 0.5, sensor: {half_angle_deg: 55}}
    - {orbit: {elements: mean, a_km: 6974.137, i_deg: 42, raan_deg: 288, mean_anomaly_deg: 0}, dry_kg: 60, fuel_kg: 0, drag_area_m2: 0.5, sensor: {half_angle_deg: 55}}
  tasks:
    - {kind: monitor, days: 180, max_gap_h: 3}
