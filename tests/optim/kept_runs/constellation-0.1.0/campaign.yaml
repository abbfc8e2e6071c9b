problem: constellation
description: Three made-up cities, served from made-up piggybacks, and sampled coarsely
scenario:
  cities: inputs/cities.csv
  piggybacks: inputs/piggybacks.csv
  epoch: '2020-01-01T00:00:00Z'
  construction_days: 91.0
  service:
    days:
    - 1
    step_s: 1800.0
    min_elevation_deg: 5.0
    max_gdop: 10.0
  satellite:
    dry_kg: 80.0
    fuel_kg: 20.0
    isp_s: 300.0
  carriers:
    launch_height_km: 900.0
    launch_seats: 0
    piggyback_seats: 8
  prices:
    launch: 1.2
    piggyback: 0.2
    satellite: 0.05
  limits:
    max_cost: 2.0
    min_height_km: 500.0
  constants:
    mu_km3_s2: 398600.0
    radius_km: 6378.0
    j2: 0.0010826
search:
  seed: 1
  rounds: 2
  budget: null
  population: 4
  islands:
  - count: 1
    algorithm:
    - name: design
      tries: 3
  - count: 1
    algorithm:
    - name: design
      tries: 3
      cut: carrier
  topology: ring
  migrants: 1
  candidates: 2
  start_from: null
executor: {}
