"""Everything that the toolbox knows of one instant, and of one place then. The keys are those of `overflight env`."""

import math

import numpy as np

from overflight.models.dates import JulianDate
from overflight.models.earth import geodetic_from_vector, horizon_normal, site_vector_km
from overflight.models.field import field_earth_fixed_nt, field_enu_nt
from overflight.models.moon import moon_elevation_rad, moon_lit_share, moon_mod_km, moon_phase_rad
from overflight.models.sidereal import gmst_rad, j2000_from_mod, local_sidereal_rad, mod_from_earth_fixed
from overflight.models.solar_time import apparent_solar_time_h, equation_of_time_s, mean_solar_time_h
from overflight.models.sun import sun_elevation_rad, sun_mod_km
from overflight.models.timescales import convert_time, tai_minus_utc_s, ut1_minus_utc_s

Quantities = dict[str, float | list[float]]


def instant_quantities(utc: JulianDate) -> Quantities:
    """The time scales, the Earth's angle, the Sun and the Moon."""
    ut1, tai, tt, tdb = (convert_time(utc, "utc", scale) for scale in ("ut1", "tai", "tt", "tdb"))
    sun_km, moon_km = sun_mod_km(tdb), moon_mod_km(tdb)
    return _plain(
        jd_utc=utc.jd,
        jd_ut1=ut1.jd,
        jd_tai=tai.jd,
        jd_tt=tt.jd,
        jd_tdb=tdb.jd,
        mjd_utc=utc.mjd,
        tai_minus_utc_s=tai_minus_utc_s(utc),
        ut1_minus_utc_s=ut1_minus_utc_s(utc),
        gmst_rad=gmst_rad(ut1),
        equation_of_time_s=equation_of_time_s(ut1),
        sun_mod_km=sun_km,
        sun_j2000_km=j2000_from_mod(sun_km, tt),
        moon_mod_km=moon_km,
        moon_j2000_km=j2000_from_mod(moon_km, tt),
        moon_phase_deg=np.degrees(moon_phase_rad(tdb)),
        moon_lit_percent=100 * moon_lit_share(tdb),
    )


def place_quantities(utc: JulianDate, lon_rad: float, lat_rad: float, height_km: float) -> Quantities:
    """Position, local times, sky and field at a geodetic place on WGS84."""
    ut1, tdb = convert_time(utc, "utc", "ut1"), convert_time(utc, "utc", "tdb")
    site_km = site_vector_km(lon_rad, lat_rad, height_km)
    up = mod_from_earth_fixed(horizon_normal(lon_rad, lat_rad), gmst_rad(ut1))
    local_field_nt = field_enu_nt(utc, lon_rad, lat_rad, height_km)
    return _plain(
        site_km=site_km,
        geocentric_lat_deg=np.degrees(geodetic_from_vector(site_km, flattening=0.0).lat_rad),
        local_sidereal_rad=local_sidereal_rad(ut1, lon_rad),
        mean_solar_time_h=mean_solar_time_h(ut1, lon_rad),
        apparent_solar_time_h=apparent_solar_time_h(ut1, lon_rad),
        sun_elevation_deg=np.degrees(sun_elevation_rad(tdb, up)),
        moon_elevation_deg=np.degrees(moon_elevation_rad(tdb, up)),
        field_enu_nt=local_field_nt,
        field_earth_fixed_nt=field_earth_fixed_nt(utc, site_km),
        field_strength_nt=math.hypot(*local_field_nt),
    )


def _plain(**values: object) -> Quantities:
    return {key: np.asarray(value, dtype=float).tolist() for key, value in values.items()}
