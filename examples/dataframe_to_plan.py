"""From a DataFrame of towns to a verified plan, and a picture of it in plan.png."""

import matplotlib.pyplot as plt
import pandas as pd

from overflight import api

towns = pd.DataFrame(
    {
        "name": ["Sylhet", "Rangpur", "Khulna", "Guwahati"],
        "lon_deg": [91.87, 89.25, 89.56, 91.74],
        "lat_deg": [24.90, 25.74, 22.82, 26.14],
    }
)
satellite = {"orbit": {"a_km": 6928, "i_deg": 45}, "dry_kg": 120, "fuel_kg": 8, "sensor": {"half_angle_deg": 8}}
scenario = {
    "epoch": "2026-07-01T00:00:00Z",
    "targets": towns,
    "satellites": [satellite],
    "tasks": [{"kind": "survey", "days": 3, "objective": "least_fuel"}],
}
solution = api.solve({"problem": "observation", "scenario": scenario}, rounds=1)
looks, burns = pd.DataFrame(solution.looks), pd.DataFrame(solution.burns)
print(solution.verdict.headline, looks[["utc", "target", "off_nadir_deg"]], sep="\n")

_, (above, below) = plt.subplots(2, sharex=True, layout="constrained")
above.scatter(looks.time_s / 3600, looks.target)
below.stem(burns.time_s / 3600, burns.dv_m_s)
below.set(xlabel="Hours from the epoch", ylabel="Delta-v (m/s)")
plt.savefig("plan.png")
