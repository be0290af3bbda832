"""Long jobs resume at the files that are missing or changed, and rolling jobs start today."""

from datetime import UTC, datetime

import pytest


def test_a_long_job_resumes_at_what_is_missing_or_changed(land):
    land.run(hours=96, output="out/{date}.nc")
    (land.folder / "out/20190717.nc").unlink()
    (land.folder / "out/20190718.nc").write_text("spoilt")
    messages = land.run()
    assert ("2 of 4 files are there already" in messages, messages.count("Wrote")) == (True, 2)
    assert land.balance().written_kg["NOx"] == pytest.approx(96)
    assert land.command("run", "--again").count("Wrote") == 4
    land.totals("R,C,NOx,9,t")
    assert land.run().count("Wrote") == 4


def test_a_rolling_job_starts_today(land):
    before = datetime.now(UTC)
    land.run(start="today", output="out/{date}.nc")
    assert {path.stem for path in (land.folder / "out").iterdir()} <= {
        f"{day:%Y%m%d}" for day in (before, datetime.now(UTC))
    }
