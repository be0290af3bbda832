"""The views of profiles, speciation tables and single factors, against the packaged files."""

import pytest

from emisbase.etl.reference.tables import FOLDER, packaged_rows


def test_the_views_show_built_in_rows_beside_the_users(town):
    town.table("week_profiles", "id,mon,tue,wed,thu,fri,sat,sun\ngnfr_A,1,1,1,1,1,2,0")
    town.table("emission_factors", "method,activity,pollutant,factor,unit\nresidential,residential coal,NOx,50,g/GJ")
    town.command("load")

    def shown(columns, view, condition):
        query = f"SELECT {columns} FROM report.{view} WHERE {condition} ORDER BY builtin, line"
        return town.query(query).to_numpy().tolist()

    assert shown("inventory, release, file, builtin, weights", "time_profile", "(role, name) = ('week', 'gnfr_A')") == [
        ["test", 1, "week_profiles.csv", False, [1, 1, 1, 1, 1, 2, 0]],
        ["test", 1, "built-in week_profiles", True, [1.06, 1.06, 1.06, 1.06, 1.06, 0.85, 0.85]],
    ]
    barns = {"open_barn": 1, "closed_barn": 1, "storage": 1}
    assert shown("method, parameters", "weather_profile", "name = 'livestock'") == [["livestock", barns]]
    assert shown("bottom_m, top_m, share", "vertical_profile", "name = 'gnfr_A'")[0] == pytest.approx([92, 184, 0.0025])
    ethene = "(name, mechanism, species) = ('gnfr_A', 'cb05_aero5', 'ETH')"
    assert shown("pollutant, factor, unit", "speciation_factor", ethene) == [["NMVOC", 0.000858, "mol"]]
    default_nox = "(name, pollutant) = ('default', 'NOx')"
    assert shown("compound, fraction", "composition", default_nox) == [["nox_no", 0.9], ["nox_no2", 0.1]]
    assert shown("molar_mass_g", "compound", "compound = 'v02'") == [[30.07]]
    assert len(shown("species", "species_mapping", "builtin")) == len(packaged_rows(FOLDER / "species_mapping.csv"))
    nitric_oxide = "(mechanism, compound) = ('cb05_aero5', 'nox_no')"
    assert shown("species, factor, unit", "species_mapping", nitric_oxide) == [["NO", 1, "mol"]]
    assert shown("file, line, activity, kg_per_unit, unit", "emission_factor", "true") == [
        ["emission_factors.csv", 2, "residential coal", pytest.approx(0.05), "GJ"]
    ]
