"""Maps and points land in the right cells however their axes are stored, and swapped axes are pointed out."""

import numpy as np
import pytest
import rasterio
import xarray as xr

from tests.support.readers import FACILITY


def test_maps_land_in_the_same_cells_however_their_axes_are_stored(work):
    work.region()
    weights = np.array([[1.0, 0, 0, 2], [7, 0, 0, 0]])
    axes = {"lat": [40.25, 40.75], "lon": [-3.75, -3.25, -2.75, -2.25]}
    upright = xr.Dataset({"x": (("lat", "lon"), weights, {"units": "t"})}, axes)
    upright["lat"].attrs["units"], upright["lon"].attrs["units"] = "degrees_north", "degrees_east"
    stored = {"CO": upright, "NH3": upright.isel(lat=[1, 0]), "SOx": upright.isel(lon=[3, 2, 1, 0]).transpose()}
    for pollutant, data in stored.items():
        data.to_netcdf(work.folder / f"{pollutant}.nc")
        work.add("gridded", f"{pollutant}.nc", sector="A", pollutant=pollutant)
    proxies = {"CH4": "CO.nc", "CO2": "NH3.nc", "NOx": "south_up.tif"}
    shape = {
        "height": 2,
        "width": 4,
        "count": 1,
        "dtype": "float64",
        "transform": rasterio.Affine(0.5, 0, -4, 0, 0.5, 40),
    }
    with rasterio.open(work.folder / "south_up.tif", "w", "GTiff", **shape) as file:
        file.write(weights, 1)
    work.inputs += [{"kind": "proxy", "path": path, "name": name, "crs": 4326} for name, path in proxies.items()]
    work.totals(*(f"R,C,{name},10,t" for name in proxies))
    work.table("assignments", "\n".join(["pollutant,proxy", *(f"{name},{name}" for name in proxies)]))
    work.map_t()
    for pollutant in (*stored, *proxies):
        np.testing.assert_allclose(work.read(pollutant)[0] / 1000, weights, rtol=1e-6, atol=1e-6, err_msg=pollutant)
    work.inputs.append({"kind": "proxy", "path": "SOx.nc", "name": "NOx", "crs": 4326})
    work.refused("SOx.nc", "longitude")


def test_swapped_longitude_and_latitude_are_pointed_out(work):
    work.region()
    work.totals("R,A,NOx,10,t", "R,C,NOx,8,t")
    work.table("proxy", "lon,lat\n40.2,-3.8", name="population")
    rows = ["named,40.2,-3.8,A,1,R", "stray,40.3,-3.7,A,2,", "right,-3.8,40.2,A,4,R"]
    work.table("facilities", "\n".join([FACILITY + "NOx (t),region", *rows]))
    assert work.map_t().sum() == pytest.approx(18 - 1)
    swapped = [line for line in work.messages.splitlines() if line.startswith("warning") and "swapped" in line]
    assert all(name in "".join(swapped) for name in ("named (lon 40.2, lat -3.8)", "stray (lon 40.3, lat -3.7)"))
    assert "right" not in "".join(swapped) and "population" in work.messages.partition("Job a")[2]
    work.inputs = [item for item in work.inputs if item["kind"] != "facilities"]
    (work.folder / "docks.csv").write_text("port,lon,lat\nHarbour,40.2,-3.8")
    work.table("ports", "port,vessel,calls,gross_tonnage\nHarbour,ferry,1,10000", areas="docks.csv")
    work.table("fleets", "fleet,category,fuel,segment,euro,technology,share\none,PC,D,Medium,IV,DPF,1")
    link = 'speed_kmh,aadt,heavy_share,fleet,wkt\n50,1000,0,one,"LINESTRING (40.1 -3.9, 40.1 -3.8)"'
    work.table("roads", link, temperature_c=10, processes=["hot"])
    swapped = "".join(line for line in work.command("load").splitlines() if "swapped" in line)
    assert "harbour" in swapped.lower() and "roads.csv" in swapped, work.messages
    work.table("facilities", FACILITY + "NOx (t)\nP,35.7,139.7,A,1")
    work.refused("row 2", "latitude 139.7", "swapped")
