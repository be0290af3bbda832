"""Made-up projects with one small source of each sector."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.support.activities import CROPS, FUELS
from tests.support.gridded import uniform
from tests.support.roads import DIESEL_4, FLEET, links


@pytest.fixture
def every_sector(harbour):
    """One small source of each method whose reader applies a factor table."""
    work = harbour
    work.table("residential", f"{FUELS}R,natural gas,1,TJ")
    work.table("livestock", "region,animal,heads\nR,pigs_03,10")
    work.table("fertiliser", f"{CROPS}R,olive,100,80")
    work.table("crop_operations", "region,crop,area_ha,climate\nR,wheat,100,dry")
    work.table("machinery", "region,machine,stage,count,power_kw,hours\nR,tractor,II,1,60,800")
    work.table("ports", "port,vessel,calls,gross_tonnage\nP,ferry,10,15000", areas="areas.geojson")
    work.write_raster("map.tif", [[9]], -4, 41, 0.5)
    work.table("boats", "boat,count\nyb_002,80", waters="map.tif")
    (work.folder / "runways.csv").write_text("airport,lon_1,lat_1,lon_2,lat_2\nLEBL,-3.02,40.25,-2.98,40.25\n")
    flights = "airport,aircraft,cycles\nLEBL,A320,10"
    work.table("aviation", flights, runways="runways.csv", approach_deg=3, climb_deg=6)
    work.table("solvents", "region,product,amount,unit\nR,printing,2,t")
    work.table("facilities", "facility,lon,lat,sector,activity,activity_unit,fuel\nF,-3,40.5,A,5,TJ,hard coal")
    vehicles = "region,vehicle,engine_cm3,canister,count\nR,car,1600,medium,1000"
    work.table("registered_vehicles", vehicles, temperature_c=18, use_weather=False)
    work.inputs += [
        {"kind": "biogenic", "path": "map.tif", "lai": 5, "par_share": 0.5},
        {"kind": "soil_no", "path": "map.tif", "lai": 2, "soil": "wet"},
        {"kind": "termites", "path": "map.tif"},
    ]
    sunlight = {"variables": {"sunlight": "sun"}, "units": {"sunlight": "W/m2"}}
    work.weather("2019-06-20", 1, t2m=np.full(24, 24), sun=np.full(24, 300), options=sunlight)
    return work


@pytest.fixture
def every_source(every_sector):
    """The sources of `every_sector`, with roads, a gridded inventory, totals, a dated adjustment and a scenario."""
    work = every_sector
    work.table(
        "fleets", f"{FLEET}one,{DIESEL_4},3\none,PC,G,Medium,III,PFI,1\none,TRUCKS,D,Articulated 34 - 40 t,V,SCR,1"
    )
    links(work, ("LINESTRING (-2.7 40.6, -2.2 40.9)", {"heavy_share": 0.2, "speed_kmh": 80}), use_weather=False)
    uniform(work, "gridded.nc", 2, sector="J", pollutant="CH4")
    work.totals("R,F,NOx,100,t", "R,B,SOx,50,t")
    work.table("adjustments", "sector,start,end,factor\nB,2019-06-20,2019-06-21,0.5")
    work.more = '[scenario.less]\nrules = [{scale = 0.5, sectors = "F"}]'
    work.job["start"] = "2019-06-20"
    return work


def file_sums(work):
    """Each species' sum in the last output, and a second sum that also changes if mass moves in time or space."""
    with xr.open_dataset(work.folder / "out/a.nc") as file:
        fields = {name: field.to_numpy().astype(float).ravel() for name, field in file.items() if field.ndim == 4}
    sums = {name: (values.sum(), values @ (2 + np.sin(np.arange(len(values))))) for name, values in fields.items()}
    return pd.DataFrame.from_dict(sums, "index", columns=["sum", "weighted_sum"])


# Changes to the job, which together use every factor table that an export reads.
JOBS = {
    "pollutants": {"mechanism": None, "scenario": None},
    "speciated": {"mechanism": "cb05_aero5", "scenario": None},
    "scenario": {"mechanism": None, "scenario": "less"},
}


def sums_of_all_jobs(work):
    sums = {}
    for name, changes in JOBS.items():
        work.run(**changes)
        sums[name] = file_sums(work)
    return pd.concat(sums, names=["job", "species"]).sort_index()
