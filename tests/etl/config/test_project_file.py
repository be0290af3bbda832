"""The project file as editors save it, and a check that lists all of a project's problems at once."""

import unicodedata

import pytest

from emisbase.etl.config.project import read_project
from emisbase.etl.files.paths import find_files
from emisbase.models.support.errors import BadValue, InputError

PROJECT = """# Made up, for Ávila.
[inventory]
name = "Ávila"
year = 2019

[[input]]
kind = "totals"
path = "data/totals.csv"
delimiter = "\\t"
"""


def project_of(folder, content):
    (folder / "emisbase.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_project(folder)


@pytest.mark.parametrize(
    "content",
    [
        PROJECT,
        *(PROJECT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(PROJECT.replace("\n", end) for end in ("\r\n", "\r", " \t\n\n")),
        unicodedata.normalize("NFD", PROJECT),
        PROJECT.replace(" = ", "\u00a0=\u00a0"),
        PROJECT.replace('"\\t"', "'\\t'"),
        *(
            PROJECT.replace('"data/totals.csv"', path)
            for path in (r'"data\totals.csv"', r"'data\totals.csv'", r'"data\\totals.csv"', r'".\data\t*.csv"')
        ),
    ],
)
def test_the_project_file_in_any_usual_form(tmp_path, content):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/totals.csv").touch()
    project = project_of(tmp_path, content)
    (totals,) = project.inputs
    assert (project.inventory.name, project.inventory.year, totals.delimiter) == ("Ávila", 2019, "\t")
    assert find_files(tmp_path, totals.path[0]) == [tmp_path / "data/totals.csv"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Ávila"', "\u201cÁvila\u201d", "row 3: not valid TOML.*curly quotes"),
        ("2019", "2019,5", "row 4: not valid TOML.*decimal point"),
        ('"totals"', "totals", "row 7: not valid TOML.*Text needs quotes"),
        ('"totals"', '"Totals"', "Did you mean 'totals'"),
    ],
)
def test_a_slip_of_typing_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        project_of(tmp_path, PROJECT.replace(old, new))


def test_paths_from_other_systems(tmp_path):
    for name in (unicodedata.normalize("NFD", "Ávila.xlsx"), "~$Ávila.xlsx", "Totals.CSV"):
        (tmp_path / name).touch()
    assert len(find_files(tmp_path, "*.xlsx")) == 1
    assert find_files(tmp_path, "Ávila.xlsx") == find_files(tmp_path, "*.xlsx")
    with pytest.raises(BadValue, match=r"Did you mean 'Totals\.CSV'"):
        find_files(tmp_path, "totals.csv")
    with pytest.raises(BadValue, match="Windows drive"):
        find_files(tmp_path, r"C:\data\totals.csv")


def test_a_check_lists_the_faults_of_the_project_file_and_of_every_input(work):
    work.region()
    work.totals(*[f"R,A,NOx,{n} t,t" for n in range(200)], "R,Q,NOx,1,t", "R,B,CO,1,t", "r,B,CO,2,t")
    work.table("totals", "region,sector,pollutant,amount,unit\nS,C,CO,1,t", file="more.csv")
    work.table("facilities", "facility,lon,sector,pollutant,amount,unit\na,x,A,NOx,1,tons")
    work.table("assignments", "sector,hour\nA,rush")
    work.table("ports", "port,vessel,calls,gross_tonnage\nP,raft,1,1", areas="docks.csv")
    (work.folder / "docks.csv").write_text("port,lon,lat\nP,-3,140")
    work.add("solvents", "absent.csv")
    work.add("livestock", "animals.csv", colums={})
    work.grid["nx"] = 0
    work.job["compres"] = True
    work.more = '[job.b]\ngrid = "h"\nformat = "cmak"'
    work.refused(
        "totals.csv, row 2: in 'amount', '0 t' is not a number",
        "totals.csv: ... and 190 more, in rows 12, 13",
        "totals.csv, row 202: in 'sector', unknown sector 'Q'",
        "totals.csv, row 204: R, B, CO is also in row 203",
        "more.csv, row 2: unknown region 'S'",
        "facilities.csv: the column 'lat' is missing",
        "facilities.csv, row 2: in 'lon', 'x' is not a number",
        "facilities.csv, row 2: unknown or ambiguous unit 'tons'",
        "assignments.csv, row 2: there is no hour profile 'rush'",
        "ports.csv, row 2: in 'vessel', 'raft'",
        "docks.csv, row 2: longitude -3, latitude 140",
        "no file matches 'absent.csv'",
        "unknown key 'colums'",
        "[grid.g] has nx = 0",
        "[job.a] has the unknown key 'compres'",
        "unknown grid 'h'",
        "unknown format 'cmak'",
        command="check",
    )
    assert work.messages.count("error: ") == 26


def test_a_check_does_not_blame_other_inputs_for_a_faulty_one(work):
    work.table("regions", "code,wkt\nR,POLYGON")
    work.totals("R,A,NOx,1,t")
    work.refused("regions.csv, row 2", command="check")
    assert work.messages.count("error: ") == 1
    work.inventory["year"], work.more = "soon", "[jobs.b]"
    work.refused("year = 'soon'", "unknown key 'jobs'", "regions.csv, row 2", command="check")
    assert work.messages.count("error: ") == 3


def test_profile_ids_are_found_in_any_case(work):
    work.region(timezone="UTC")
    work.table(
        "hour_profiles", f"id,{','.join(f'h{n}' for n in range(24))}\nNight,1{',0' * 23}\nNoon{',0' * 12},1{',0' * 11}"
    )
    work.table("assignments", "sector,month,week,hour,vertical\n,FLAT,Flat,NIGHT,Ground")
    work.totals("R,C,NOx,365,kg")
    work.table("facilities", "facility,lon,lat,sector,NOx (kg),hour\na,-3,40.5,A,730,noon")
    work.run()
    assert work.hourly() == pytest.approx([1000] + [0] * 11 + [2000] + [0] * 11)


def test_a_fleet_and_a_speed_profile_are_found_in_any_case(work):
    work.table("speed_profiles", f"id,{','.join(f'h{n}' for n in range(24))}\nTOWN{',0.5' * 24}")
    work.table("fleets", "category,fuel,segment,euro,SHARE_TOWN\nPC,G,Small,IV,1")
    masses = []
    for fleet in ("TOWN", "Town"):
        link = f'1000,50,0,{fleet},{fleet},"LINESTRING (-3.9 40.1, -3.8 40.1)"'
        work.table("roads", f"aadt,speed_kmh,heavy_share,fleet,speed_profile,wkt\n{link}", processes=["hot"])
        work.command("load")
        masses.append(work.annual_t("pollutant")["NOx"])
    assert masses[0] == masses[1] > 0


def test_codes_find_their_regions_in_any_case_and_without_their_zeros(work):
    boxes = {
        "01001": (-4, 40, -3.5, 41),
        "NA": (-3.5, 40, -3, 41),
        "NO": (-3, 40, -2.5, 41),
        "2002": (-2.5, 40, -2, 41),
    }
    work.features("regions", [(box, {"code": code}) for code, box in boxes.items()])
    work.totals("1001,C,NOx,1,t", " na ,C,NOx,2,t", "no,C,NOx,3,t", "02002,C,NOx,4,t", "NO,C,CO,NO,t")
    assert work.map_t().sum(axis=0) == pytest.approx([1, 2, 3, 4])
