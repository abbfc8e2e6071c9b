"""The model layer with no search: what does one burn of your own change?"""

import numpy as np

from overflight import api

campaign = api.load_campaign("starter")
coasting = api.fly(campaign)
print(f"Coasting: {len(coasting.accesses())} accesses. {coasting.schedule().verdict.headline}.")

day_s = [86400.0]
for dv_m_s in (-10, -5, 5, 10):
    flight = api.fly(campaign, [api.Burn("Scout-1", time_s=4 * 3600, dv_along_track_m_s=dv_m_s)])
    moved_km = np.linalg.norm(flight.states(day_s)[0, 0, :3] - coasting.states(day_s)[0, 0, :3])
    seen = sorted({look.target for look in flight.schedule().looks})
    print(f"{dv_m_s:+} m/s moves Scout-1 by {moved_km:,.0f} km in a day, and the fleet sees {', '.join(seen)}.")
