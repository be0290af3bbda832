"""Made-up gridded inventories, and random fields."""

import numpy as np
import xarray as xr

CAMS = "Lon_rounded;Lat_rounded;ISO3;Year;GNFR_Sector;SourceType;NOX;PM10;PM2_5\n"
YEAR_S, FLUX = 365 * 86_400, "kg m-2 s-1"


def areas(lon_step, lat, lat_step):
    """Square metres of a longitude-latitude cell centred on `lat`, on a sphere of 6,371 km."""
    return (
        6_371_000**2
        * np.radians(lon_step)
        * (np.sin(np.radians(lat + lat_step / 2)) - np.sin(np.radians(lat - lat_step / 2)))
    )


def write(work, file, variables, lon, lat, coordinates=(), units=FLUX, attributes=(), **options):
    """Write maps to a NetCDF file and add the file as a gridded input."""
    extra = dict(coordinates)
    data = {
        name: ((*extra, "lat", "lon"), np.float32(values), {"units": units, **dict(attributes)})
        for name, values in variables.items()
    }
    xr.Dataset(data, {**extra, "lat": np.float32(lat), "lon": np.float32(lon)}).to_netcdf(work.folder / file)
    work.add("gridded", file, **options)


def uniform(work, file, tonnes, west=-4, columns=4, **options):
    """Tonnes of NOx in sector C in each half-degree cell."""
    lon, options = west + 0.25 + 0.5 * np.arange(columns), {"sector": "C", "pollutant": "NOx"} | options
    write(work, file, {"emissions": np.full((2, columns), tonnes)}, lon, [40.25, 40.75], units="Tonnes", **options)


def thin(random, *shape):
    """A random array in which about 60 % of the values are zero."""
    return random.random(shape) * (random.random(shape) < 0.4)
