"""How much fuel does each further satellite save? Each fleet is spread evenly round one orbit."""

from overflight import api

starter = api.load_campaign("starter", {"scenario.tasks.0.objective": "least_fuel", "scenario.tasks.0.days": 4})
body = {"dry_kg": 120, "fuel_kg": 15, "isp_s": 220, "sensor": {"half_angle_deg": 8, "min_sun_elevation_deg": 15}}
orbit = {"a_km": 6928, "i_deg": 97.6, "raan_deg": 139.5}

print("Satellites  Towns  Fuel (kg)")
for count in (1, 2, 4):
    fleet = [body | {"orbit": orbit | {"true_anomaly_deg": 360 * number / count}} for number in range(count)]
    figures = api.solve(api.load_campaign(starter, {"scenario.satellites": fleet}), rounds=1).verdict.figures
    print(f"{count:10}  {figures['task1_targets_done']:5}  {figures['fuel_kg']:9.2f}")
