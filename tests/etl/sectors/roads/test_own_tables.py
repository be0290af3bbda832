"""The roads' tables in the schema report, and a user's tables in their place."""

import pytest

from tests.support.roads import LINE

WEAR = "kind,energy,build,tyre,brake,road,resuspension\n"


def test_a_users_wear_table_replaces_the_built_in_one(street):
    street.table("road_wear", f"{WEAR}car,,,0,0,0.04,0.1")
    street.run(hours=1, methods=["road_wear", "road_resuspension"])
    # 1000 km an hour. Half of the road's wear is PM10.
    assert street.hourly("PM10") == pytest.approx([1000 * (0.04 * 0.5 + 0.1)], rel=1e-5)
    street.table("road_wear", f"{WEAR}van,,,0,0,0.04,0.1")
    street.refused("road_wear", command="load")


def test_a_row_that_earlier_rows_hide_is_warned_of(street):
    rows = ["car,diesel,,0,0,0.04,0", "car|van,,,0,0,1,0", "van,petrol,hybrid,0,0,2,0", "van|bus,,,0,0,3,0"]
    street.table("road_wear", WEAR + "\n".join(rows))
    messages = street.run(hours=1, methods="road_wear")
    assert messages.count("never used") == 1
    assert "road_wear.csv: Row 4 is never used, as the first row that fits holds. Move it above row 3." in messages
    assert street.hourly("PM10") == pytest.approx([1000 * 0.04 * 0.5], rel=1e-5)


def test_saved_road_tables_give_the_same_mass(street):
    street.command("load")
    before = street.annual_t("method", "pollutant")
    names = street.query("SELECT name FROM report.factor_table")["name"]
    assert len(names) == 9
    for name in names:
        street.command("sql", f"SELECT * FROM report.{name}")
        street.table(name, street.printed)
    assert "never used" not in street.command("load")
    assert not street.query("SELECT builtin FROM report.factor_table")["builtin"].any()
    assert street.annual_t("method", "pollutant") == pytest.approx(before, rel=1e-12)


def test_an_analyst_can_work_out_a_factor_from_the_views(street):
    street.table("road_scaling", "category,pollutant,factor\ncar_diesel,NOx,2")
    street.command("load")
    (g_km,) = street.query("""
        SELECT share * factor * (alpha * v^2 + beta * v + gamma + delta / v) / (epsilon * v^2 + zita * v + hta)
            * (1 - reduction) AS g_km
        FROM report.fleet_share JOIN report.road_coefficient USING (category, fuel, segment, euro, technology)
        JOIN report.road_scaling USING (pollutant), CAST(15 AS float8) AS v
        WHERE fleet = 'one' AND coalesce(mode, '') = ''
    """).g_km
    assert g_km == pytest.approx(2 * 0.838990, rel=1e-5)
    assert street.annual_t("method", "pollutant")["road_hot", "NOx"] == pytest.approx(8.76 * g_km, rel=1e-6)


def test_two_networks_both_reach_the_file_of_links(street):
    link = {"link": "other", "aadt": 24000, "length_km": 2, "speed_kmh": 15, "heavy_share": 0, "fleet": "one"}
    street.features("roads", [(LINE, link)], file="more.geojson", temperature_c=10)
    street.run(format="links", methods="road_hot", hours=1, hourly=True, output="out/links.gpkg")
    assert street.balance().written_kg["NOx"] == pytest.approx(3 * 0.838990, rel=1e-5)
