"""Every kind of table, saved as people save them, reads like the clean one; and all its faults are named at once."""

import csv
import io
import re
import unicodedata
import zipfile
from datetime import datetime
from random import Random

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely

from emisbase.etl.kinds import FACTOR_TABLES, KINDS
from emisbase.models.support.errors import InputError
from tests.support.samples import SAMPLES, TABLES, comparable, read_sample, total_of

NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")
DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)(.*)")
# A unit's case has a meaning.
CASED = re.compile("unit", re.IGNORECASE)


def rows_of(name, option):
    return list(csv.reader(io.StringIO(SAMPLES[name].tables[option])))


def as_text(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def typed(rows, random):
    """Other cases, padding, and accents as separate characters."""
    case = random.choice([str.upper, str.lower, str.title])
    pad = random.choice([" {} ", "{}\u00a0", "{}"]).format
    header = [pad(cell if "(" in cell or "[" in cell else case(cell)) for cell in rows[0]]
    return [header] + [
        [
            pad(
                unicodedata.normalize(
                    "NFD", cell if CASED.search(name) else random.choice([str.upper, str.lower])(cell)
                )
            )
            for name, cell in zip(rows[0], row, strict=True)
        ]
        for row in rows[1:]
    ]


def localised(rows, point, group, date):
    def cell_of(heading, cell):
        if day := DATE.fullmatch(cell):
            return date.format(*day.groups()) + day[4]
        if NUMBER.fullmatch(cell) and heading != "sector":
            return f"{float(cell) if '.' in cell else int(cell):,}".translate({ord(","): group, ord("."): point})
        return cell

    return [rows[0], *([cell_of(*pair) for pair in zip(rows[0], row, strict=True)] for row in rows[1:])]


def decorated(rows, random):
    """A title, comments, empty rows and columns, a repeated header, and the columns in another order."""
    order = random.sample(range(len(rows[0])), len(rows[0]))
    gap = random.randrange(len(order) + 1)
    header, *data = ([row[n] for n in order[:gap]] + [""] + [row[n] for n in order[gap:]] + [""] for row in rows)
    above = [["Inventory of 2019, final"], ["Source", "made up"], [], *[['# a "remark; with, separators']] * 60]
    return [*above, header, data[0], [""] * len(header), ["# more"], header, *data[1:], [], ["# end"]]


def has_only_whole_numbers(rows):
    """Then nothing in the table shows that 1.200 has a thousands separator."""
    return not any(NUMBER.fullmatch(cell) and "." in cell for row in rows for cell in row)


@pytest.fixture
def clean(name, tmp_path):
    return comparable(read_sample(SAMPLES[name], tmp_path))


def test_every_kind_of_table_has_a_sample():
    without_tables = {"biogenic", "soil_no", "ocean", "termites", "weather", "gridded_profiles"}
    # One reader serves all factor tables.
    same_reader = {table.name for table in FACTOR_TABLES} - {"road_wear"}
    assert {item.kind for item in SAMPLES.values()} == KINDS.keys() - without_tables - same_reader


@pytest.mark.parametrize("name", SAMPLES)
def test_the_clean_samples_give_the_right_values(tmp_path, name):
    item = SAMPLES[name]
    assert total_of(read_sample(item, tmp_path), item.column) == pytest.approx(item.total)


@pytest.mark.parametrize(("name", "option"), TABLES)
def test_text_in_any_usual_form(tmp_path, clean, name, option):
    random, rows = Random(f"{name} {option}"), rows_of(name, option)
    encodings = random.sample(["utf-8-sig", "utf-16", "utf-16-le", "cp1252"], 4)
    locales = [(",", ".", ",", "{1}/{2}/{0}"), (";", ",", ".", "{2}.{1}.{0}"), ("\t", ",", "\u00a0", "{2}/{1}/{0}")]
    for encoding, (delimiter, *locale) in zip(encodings, [*locales, ("|", ".", "", "{0}/{1}/{2}")], strict=True):
        messy = decorated(typed(localised(rows, *locale), random), random)
        dialect = {"lineterminator": random.choice(["\r\n", "\r", "\n"]), "quoting": random.choice([0, csv.QUOTE_ALL])}
        text = as_text(messy, delimiter, **dialect)
        file = tmp_path / "messy.CSV"
        file.write_bytes((unicodedata.normalize("NFC", text) if encoding == "cp1252" else text).encode(encoding))
        options = {"decimal": locale[0]} if has_only_whole_numbers(rows) else {}
        assert comparable(read_sample(SAMPLES[name], tmp_path, option, file, **options)) == clean, (encoding, text)


@pytest.mark.parametrize(("name", "option"), TABLES)
def test_workbooks(tmp_path, clean, name, option):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Data")
    for line, row in enumerate(decorated(rows_of(name, option), Random(name))[58:], 1):
        for column, text in enumerate(row, 1):
            value = float(text) if NUMBER.fullmatch(text) or text.isdigit() else text or None
            cell = sheet.cell(line, column, datetime.fromisoformat(text) if DATE.fullmatch(text) else value)
            if re.fullmatch(r"0\d+", text):
                cell.number_format = "0" * len(text)
    book.save(file := tmp_path / "messy.xlsx")
    assert comparable(read_sample(SAMPLES[name], tmp_path, option, file)) == clean


def features_of(rows):
    """The table with typed fields, and its positions as multi-part geometries with heights."""
    frame = pd.DataFrame(rows[1:], columns=rows[0]).replace("", None)
    for column in frame:
        if all(NUMBER.fullmatch(cell) for cell in frame[column].dropna()):
            frame[column] = frame[column].astype(float)
    if "wkt" in frame:
        shapes = shapely.from_wkt(frame.pop("wkt"))
    else:
        shapes = shapely.points(frame.pop("lon"), frame.pop("lat"))
    multi = [shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon][max(shapely.get_dimensions(shapes))]
    return gpd.GeoDataFrame(frame, geometry=[shapely.force_3d(multi([shape]), 650) for shape in shapes], crs=4326)


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize(("name", "option"), [pair for pair in TABLES if {"wkt", "lon"} & set(rows_of(*pair)[0])])
def test_vector_files(tmp_path, clean, name, option):
    frame = features_of(rows_of(name, option))
    frame.to_file(tmp_path / "t.gpkg")
    (tmp_path / "t.geojson").write_text(frame.to_json(ensure_ascii=False), encoding="utf-16")
    files = ["t.gpkg", "t.geojson"]
    for encoding in ("utf-8", "cp1252"):
        frame.rename(columns=lambda name: name if name == "geometry" else name.upper()).to_file(
            tmp_path / "t.shp", encoding=encoding
        )
        # As macOS zips a folder, and with no .cpg file to state the encoding.
        with zipfile.ZipFile(tmp_path / f"{encoding}.zip", "w") as archive:
            archive.writestr("__MACOSX/data/._t.shp", "")
            for suffix in ("shp", "shx", "dbf", "prj"):
                archive.write(tmp_path / f"t.{suffix}", f"data/t.{suffix}")
        files.append(f"{encoding}.zip")
    for file in files:
        assert comparable(read_sample(SAMPLES[name], tmp_path, option, tmp_path / file)) == clean, file


@pytest.mark.parametrize(("name", "option"), TABLES)
def test_every_bad_number_is_named_at_once(tmp_path, name, option):
    header, *rows = rows_of(name, option)
    columns = [
        index
        for index, heading in enumerate(header[:30])
        if heading not in ("sector", "tier", "Value", "site") and all(NUMBER.fullmatch(row[index]) for row in rows)
    ]
    # These two are read by one of the two kinds that share their table.
    columns = [index for index in columns if (name, header[index]) != ("crop_operations", "n_kg_ha")]
    spoilt = {(line, index): f"{line}x{index}" for line in range(min(2, len(rows))) for index in columns}
    for (line, index), text in spoilt.items():
        rows[line][index] = text
    (file := tmp_path / "bad.csv").write_text(as_text([header, *rows, [*rows[0], "stray"]]))
    with pytest.raises(InputError) as error:
        read_sample(SAMPLES[name], tmp_path, option, file)
    found = [(problem.row, problem.message) for problem in error.value.problems if problem.file.endswith("bad.csv")]
    for (line, _), text in {**spoilt, (len(rows), 0): "stray"}.items():
        assert any(row == line + 2 and f"'{text}'" in message for row, message in found), (text, found)


@pytest.mark.parametrize(("name", "option"), TABLES)
def test_a_lost_or_blank_column_is_read_or_refused_but_never_crashes(tmp_path, name, option):
    header, *rows = rows_of(name, option)
    for index in range(len(header) if len(header) < 13 else 2):
        lost = [row[:index] + row[index + 1 :] for row in [header, *rows]]
        blank = [header, *([*row[:index], "", *row[index + 1 :]] for row in rows)]
        for changed in (lost, blank):
            (file := tmp_path / "bad.csv").write_text(as_text(changed))
            try:
                assert read_sample(SAMPLES[name], tmp_path, option, file)
            except InputError as error:
                assert all(problem.remedy for problem in error.problems)
