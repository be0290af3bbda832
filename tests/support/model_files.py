"""A source to export, and ways to read and check the output files without emisbase."""

import netCDF4
from compliance_checker.runner import CheckSuite, ComplianceChecker

# Per hour: 1000 mol of NOx and of SOx, 3 kg of PM2.5 and 2 kg of coarse particles.
PER_HOUR_KG = {"NOx": 46.0055, "SOx": 64.0638, "PM2.5": 3, "PM10": 5, "NMVOC": 1}


def emit_around(work, lon, lat):
    """Give the project one small region around this point that emits PER_HOUR_KG in every hour."""
    work.region((lon - 0.2, lat - 0.2, lon + 0.2, lat + 0.2), timezone="UTC")
    work.table("assignments", "month,week,hour\nflat,flat,flat")
    work.totals(*(f"R,B,{name},{8760 * kg},kg" for name, kg in PER_HOUR_KG.items()))
    work.job["output"] = None


def opened(path):
    """Open a NetCDF file so that its variables read as plain arrays."""
    data = netCDF4.Dataset(path)
    data.set_auto_mask(False)
    return data


def per_record(data, names, weights=1.0):
    """The weighted sum of these variables over layers and cells, for each time step."""
    return sum((data[name][:].astype(float) * weights).sum(axis=(1, 2, 3)) for name in names)


def with_units(data, units):
    """The names of the variables that have these units."""
    return [name for name, item in data.variables.items() if getattr(item, "units", "").strip() == units]


def assert_compliant(path, skip=()):
    """Check a file strictly against CF 1.8 with compliance-checker."""
    CheckSuite.load_all_available_checkers()
    report = path.with_suffix(".txt")
    passed, crashed = ComplianceChecker.run_checker(
        str(path), ["cf:1.8"], 0, "strict", skip_checks=list(skip), output_filename=str(report)
    )
    assert passed and not crashed, report.read_text()
