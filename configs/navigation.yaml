# Ten Nordic cities want a position fix of their own. What is the cheapest constellation that gives one, and lasts?
problem: constellation
description: A navigation constellation for the Nordic countries, with burns that deliver it
scenario:
  cities: navigation/cities.csv     # name, longitude, latitude and weight
  epoch: 2027-01-01T00:00:00Z       # construction starts now, and the service 91 days later
  dynamics: j2                      # the satellites are flown on from their last burns, through the service
  earth: wgs84
  common_drift: true                # one period and one drift of the node for all, so that the pattern holds

  service:
    days: [1, 7, 30]                # sampled every 2 minutes. `continuous: true` demands every instant
    min_elevation_deg: 10
    max_gdop: 10
    gdop_margin_percent: 2

  satellite: {dry_kg: 80, fuel_kg: 20, isp_s: 300}
  carriers: {launch_height_km: 900, launch_seats: 16}
  prices: {launch: 1.2, satellite: 0.05}
  limits: {max_cost: 10}
