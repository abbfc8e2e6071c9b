"""The surface that places lie on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.earth import horizon_normal, site_vector_km
from overflight.problems.inputs.places import ListedPlace
from overflight.problems.observation.places import Site


class Surface(NamedTuple):
    radius_km: float
    flattening: float

    def sites(self, places: Sequence[ListedPlace]) -> tuple[Site, ...]:
        """On a sphere, places lie on the surface whatever height their table gives."""
        lon_rad, lat_rad = np.radians([[place.lon_deg for place in places], [place.lat_deg for place in places]])
        heights_km = [place.height_km if self.flattening else 0.0 for place in places]
        positions_km = site_vector_km(lon_rad, lat_rad, heights_km, self.radius_km, self.flattening).tolist()
        ups = horizon_normal(lon_rad, lat_rad).tolist()
        return tuple(
            Site(*place[:4], tuple(position_km), tuple(up), place.priority, height_km)
            for place, position_km, up, height_km in zip(places, positions_km, ups, heights_km, strict=True)
        )

    @property
    def unused_columns(self) -> tuple[str, ...]:
        return () if self.flattening else ("height",)
