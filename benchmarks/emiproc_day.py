"""The top-down case in emiproc. It runs in emiproc's own environment, in the case's folder."""

from datetime import datetime
from pathlib import Path

import geopandas as gpd
import numpy as np
import xarray as xr
from emiproc.exports.hourly import export_hourly_emissions
from emiproc.grids import RegularGrid
from emiproc.inventories import Inventory
from emiproc.profiles.temporal.profiles import DailyProfile, MounthsProfile, WeeklyProfile
from emiproc.regrid import remap_inventory

LAMBERT = "+proj=lcc +lat_1=37 +lat_2=43 +lat_0=40 +lon_0=-3 +R=6370000"

data = xr.load_dataset("inventory.nc")
source = RegularGrid(xmin=-14, ymin=32, nx=220, ny=320, dx=0.1, dy=0.05)
columns = {(name[0], name[2:]): data[name].to_numpy().T.ravel() for name in data.data_vars}
inventory = Inventory.from_gdf(gpd.GeoDataFrame(columns, geometry=source.gdf.geometry))
inventory.year = 2018
target = RegularGrid(xmin=-807847.688, ymin=-797137.125, nx=397, ny=397, dx=4000, dy=4000, crs=LAMBERT)
remapped = remap_inventory(inventory, target, weights_file=Path("weights.npz"))
rush = DailyProfile(ratios=np.arange(1, 25) / 300)
for sector in remapped.categories:
    remapped.set_profile(
        [DailyProfile() if sector == "J" else rush, WeeklyProfile(), MounthsProfile()], category=sector
    )
Path("peer").mkdir(exist_ok=True)
export_hourly_emissions(remapped, Path("peer"), start_time=datetime(2018, 7, 16), end_time=datetime(2018, 7, 16, 23))
