"""The stated limits: real sizes pass, and larger ones are refused before they can fill the memory."""

import gzip
import resource
import zipfile

import netCDF4
import pytest

import emisbase
from emisbase.etl.config.grids.stated import MOST_LAYERS
from emisbase.etl.config.jobs import MOST_HOURS
from emisbase.etl.files import archives, downloads
from emisbase.etl.files.archives import GIB, MIB, check_size
from emisbase.etl.files.rasters import MOST_PIXELS
from emisbase.models.spatial.grid import MOST_CELLS
from tests.support.grids import LAMBERT
from tests.support.paths import ROOT
from tests.support.processes import ending, launch, one_plain_error
from tests.support.projects import one_kg_an_hour

MEMORY_CAP = [(resource.RLIMIT_DATA, GIB)]


def hollow(path, size):
    with path.open("wb") as file:
        file.truncate(size)
    return path


def zip_that_states(path, member, size):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, "region")
        archive.filelist[0].file_size = size
    return path


def test_the_docs_state_the_limits():
    text = (ROOT / "docs/limits.md").read_text()
    counts = MOST_CELLS, MOST_LAYERS, MOST_HOURS, MOST_PIXELS, archives.MOST_TEXT_RATIO
    large = archives.MOST_TEXT_BYTES, archives.MOST_EXPANDED_BYTES, downloads.MOST_DOWNLOADED_BYTES
    small = archives.ALWAYS_ALLOWED_BYTES, archives.MOST_SETTINGS_BYTES
    stated = [*(f"{n:,}" for n in counts), *(f"{n // GIB} GiB" for n in large), *(f"{n // MIB} MiB" for n in small)]
    assert [figure for figure in stated if f" {figure} " not in text] == []


def test_large_real_grids_jobs_and_files_pass(work):
    one_kg_an_hour(work).job |= {"hours": 10 * 8760, "output": "out/{date}.nc"}
    work.grid = LAMBERT | {"x0": -630e3, "y0": -630e3, "dx": 1000, "dy": 1000, "nx": 1260, "ny": 1260}
    work.layer_tops_m = list(range(50, 2550, 50))
    work.more = """
        [grid.world]
        projection = "latlon"
        x0 = -180
        y0 = -90
        dx = 0.1
        dy = 0.1
        nx = 3600
        ny = 1800
        layer_tops_m = [50]
        [job.world]
        grid = "world"
        format = "netcdf-totals"
        """
    assert "No problems found" in ending(launch(work, "check", limits=MEMORY_CAP), 0)
    check_size(hollow(work.folder / "cams-reg.csv", 2 * GIB))
    check_size(hollow(work.folder / "era5.nc", 100 * GIB))
    check_size(zip_that_states(work.folder / "era5.zip", "data.nc", 20 * GIB))


def test_grids_and_jobs_past_the_limits_are_refused_under_a_memory_cap(work):
    with netCDF4.Dataset(work.folder / "wrfinput", "w") as file:
        file.MAP_PROJ = 6
        for name in ("XLONG", "XLAT"):
            file.createVariable(name, "f4", [file.createDimension(name + axis, 10**5) for axis in "yx"], zlib=True)
    hollow(work.folder / "GRIDDESC", 4 * GIB)
    one_kg_an_hour(work).grid |= {"nx": 10**5, "ny": 10**5, "dx": 1e-4, "dy": 1e-4}
    work.job["hours"] = 10**10
    rotated = "centre_lat = 51, centre_lon = 10, west_boundary = -35, south_boundary = -27"
    work.more = f"""
        [grid]
        wrf = {{path = "wrfinput", layer_tops_m = [50]}}
        cmaq = {{path = "GRIDDESC", layer_tops_m = [50]}}
        monarch = {{{rotated}, inc_rlat = 1e-320, inc_rlon = 1, layer_tops_m = [50]}}
        tall = {{path = "wrfinput", layer_tops_m = {list(range(1, 202))}}}
        """
    lines = ending(launch(work, "run", limits=MEMORY_CAP), 2).splitlines()
    cells = "A grid may have 50,000,000 cells"
    expected = {"[grid.g]": cells, "[grid.wrf]": cells, "[grid.monarch]": cells, "[grid.cmaq]": "limit of 64 MiB"}
    for place, limit in (expected | {"[grid.tall]": "at most 200", "[job.a]": "100000"}).items():
        assert [line for line in lines if place in line and limit in line], lines


def test_files_past_the_limits_are_refused_under_a_memory_cap(work):
    folder, zeros = one_kg_an_hour(work).folder, b"0" * 64 * MIB
    (folder / "bomb.csv.gz").write_bytes(gzip.compress(zeros) * 40)
    files = {
        hollow(folder / "huge.csv", 200 * GIB): "it has 200 GiB, and its limit is 8 GiB",
        hollow(folder / "huge.geojson", 9 * GIB): "it has 9 GiB",
        zip_that_states(folder / "shapes.zip", "a.shp", 60 * GIB): "it expands to 60 GiB, and its limit is 50 GiB",
        zip_that_states(folder / "book.xlsx", "xl/sharedStrings.xml", 3 * GIB): "its text expands to 3 GiB",
        folder / "bomb.csv.gz": "it expands to at least",
    }
    with zipfile.ZipFile(folder / "books.zip", "w") as archive:
        archive.write(folder / "book.xlsx", "book.xlsx")
    for path in [*files, folder / "books.zip"]:
        work.add("totals", path.name)
    messages = ending(launch(work, "run", limits=MEMORY_CAP), 2)
    assert "books.zip: the workbook is too large" in messages
    for path, fault in files.items():
        assert f"{path.name} is too large: {fault}" in messages
    assert work.query("SELECT * FROM core.release").empty


def test_a_project_file_past_the_limit(tmp_path):
    with pytest.raises(emisbase.InputError, match="limit of 64 MiB"):
        emisbase.check(hollow(tmp_path / "weather.nc", 4 * GIB))


def test_running_out_of_memory_within_the_limits_is_a_plain_failure(work):
    one_kg_an_hour(work).grid = LAMBERT | {"x0": 0, "y0": 0, "dx": 1e3, "dy": 1e3, "nx": 7000, "ny": 7000}
    assert "not enough memory" in one_plain_error(launch(work, "run", limits=MEMORY_CAP))
    assert not list(work.folder.glob("out/*"))
