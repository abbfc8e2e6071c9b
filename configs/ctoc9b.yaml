# Problem B of the 9th China Trajectory Optimization Competition: give 108 cities a GDOP of at most 10, at the least cost.
# The rules are the contest's. The two tables are STAND-INS (see ctoc9b/README.md). With the contest's own files:
#   overflight run ctoc9b --set scenario.cities=city.txt --set scenario.piggybacks=carry.txt
problem: constellation
description: CTOC9 problem B, on stand-in data unless other tables are set; a navigation constellation at the least cost
scenario:
  cities: ctoc9b/cities.csv           # name, longitude, latitude, weight
  piggybacks: ctoc9b/piggybacks.csv   # missions with spare seats; leave it out to use launches only
  epoch: 2020-01-01T00:00:00Z         # MJD2000 7305
  construction_days: 91
  service: {days: [1, 7, 30], step_s: 120, min_elevation_deg: 10, max_gdop: 10}
  satellite: {dry_kg: 80, fuel_kg: 20, isp_s: 300}
  carriers: {launch_height_km: 900, launch_seats: 16, piggyback_seats: 8}
  prices: {launch: 1.2, piggyback: 0.2, satellite: 0.05}
  limits: {max_cost: 10, min_height_km: 500}
  constants: {mu_km3_s2: 398600, radius_km: 6378, j2: 0.0010826}

search:
  budget: 5m
  islands:
    - algorithm: {name: design, cut: satellite}   # saves one satellite at a time
    - algorithm: {name: design, cut: carrier}     # tries to do without a whole carrier
