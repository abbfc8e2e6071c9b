"""The campaign's margins on a numerical flight, held with a little to spare for the verifier."""

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.ephemeris_passes import GroundTrack, motions_at
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.visibility import Viewing, visibilities
from overflight.models.propagator.dispersion import Dispersion, SiteGeometry
from overflight.models.propagator.ephemeris import Ephemeris, fill_motions
from overflight.models.records import Records
from overflight.models.sensors.field_of_view import CrossTrack, Sight
from overflight.models.sensors.ground import edge_margin_km, reach_km

_SPARE_SHARE, _SPARE_KM = 2e-3, 2e-3
_ELSEWHERE_SHARE, _ELSEWHERE_KM = 0.1, 0.5  # what is needed abeam may grow so much at another time of the pass


def needed_km(dispersion: Dispersion, track: GroundTrack, passes: Records[Pass], at_stations: bool = False) -> Floats:
    later = passes.copy()
    later["time_s"] += 1.0
    satellite_km, satellite_km_s, site_km = motions_at(track, passes)
    geometry = SiteGeometry(
        passes["time_s"], satellite_km, satellite_km_s, site_km, motions_at(track, later)[2] - site_km
    )
    asked_km = (1 + _SPARE_SHARE) * dispersion.needed_km(geometry, at_stations) + _SPARE_KM
    return _elsewhere_km(asked_km) if at_stations else asked_km


def keep_margins(dispersion: Dispersion, track: GroundTrack, view: CrossTrack, looks: Records[Pass]) -> Records[Pass]:
    """Those of the `looks` that lie far enough inside the edges."""
    if not any(dispersion.margins):
        return looks
    satellite_km, satellite_km_s, site_km = motions_at(track, looks)
    radius_km, ground_km = (np.linalg.norm(vector, axis=1) for vector in (satellite_km, site_km))
    limits_rad = np.arctan(track.sites.spans["max_tan"][looks["site"]])
    inside_km = edge_margin_km(view, Sight.of(satellite_km, satellite_km_s, site_km), radius_km, ground_km, limits_rad)
    return looks[inside_km >= needed_km(dispersion, track, looks)]


def times_within_margins_s(dispersion: Dispersion, viewing: Viewing, looks: Records[Pass]) -> tuple[Floats, Floats]:
    """From when to when an agile satellite may make each of the `looks`, which keep the margins at their own times."""
    asked_km = _elsewhere_km(needed_km(dispersion, viewing.track, looks))
    satellite_km, _, site_km = motions_at(viewing.track, looks)
    # A km on the ground takes up the greatest angle at the nadir.
    spares_rad = asked_km / (np.linalg.norm(satellite_km, axis=1) - np.linalg.norm(site_km, axis=1))
    first_s, last_s = looks["time_s"].copy(), looks["time_s"].copy()
    for index, spare_rad in enumerate(spares_rad.tolist()):
        for seen in visibilities(viewing._replace(spare_rad=spare_rad), looks[index : index + 1]):
            if seen["start_s"] <= first_s[index] <= seen["end_s"]:
                first_s[index], last_s[index] = seen["start_s"], seen["end_s"]
    return first_s, last_s


def raised_masks(dispersion: Dispersion, track: GroundTrack, passes: Records[Pass], masks: Floats) -> Floats:
    """For each pass over a station, the sine of the elevation above which it is far enough inside its mask's."""
    if not any(dispersion.margins):
        return masks
    ground_km = np.linalg.norm(motions_at(track, passes)[2], axis=1)
    inner_km = reach_km(np.arcsin(masks), passes["radius_km"], ground_km) - needed_km(dispersion, track, passes, True)
    angle_rad = np.maximum(inner_km, 0.0) / ground_km
    raised: Floats = np.sin(np.arctan2(np.cos(angle_rad) - ground_km / passes["radius_km"], np.sin(angle_rad)))
    return raised


def relay_margins(dispersion: Dispersion, ephemeris: Ephemeris, times_s: Floats) -> tuple[Floats, Floats]:
    """How early or late (s) the satellite may be, and the km by which a link must hold even then."""
    states, times_s = np.zeros((len(times_s), 6)), np.clip(times_s, 0.0, ephemeris.times_s[-1])
    fill_motions(ephemeris, times_s, states)
    delays_s, asked_km = dispersion.of_links(times_s, states[:, :3], states[:, 3:])
    return (1 + _SPARE_SHARE) * delays_s, (1 + _SPARE_SHARE) * asked_km


def _elsewhere_km(abeam_km: Floats) -> Floats:
    return (1 + _ELSEWHERE_SHARE) * abeam_km + _ELSEWHERE_KM
