"""The command line, with the seconds of each step written to steps.json. It samples the main thread's stack."""

from __future__ import annotations

import json
import sys
import threading
import time
from collections import Counter
from pathlib import Path
from types import FrameType

from emisbase.cli import main

# The innermost of these functions names the step.
_STEPS = {
    "open_database": "open the database",
    "store_dataset": "read {dataset.name}",
    "estimate_links": "a year of road links",
    "load_release": "make or find the release",
    "plan_job": "plan",
    "prepare_surrogates": "surrogates",
    "grid_emitters": "prepare road links",
    "prepare": "place the annual mass",
    "cached_day_weights": "day profiles from the weather",
    "RoadSources.rates": "hourly road links",
    "RisingSources.rates": "plume rise",
    "Cube.read_chunks": "read back",
    "NetcdfFile.write": "multiply out, compress and write",
}


def _step(frame: FrameType | None) -> str:
    while frame and frame.f_code.co_qualname not in _STEPS:
        frame = frame.f_back
    if frame is None:
        return "start-up and the rest"
    if "{" not in (step := _STEPS[frame.f_code.co_qualname]):
        return step
    return "read the built-in tables" if frame.f_locals["dataset"].builtin else step.format(**frame.f_locals)


def _sample(seconds: Counter[str]) -> None:
    last = time.monotonic()
    while True:
        time.sleep(0.02)
        before, last = last, time.monotonic()
        seconds[_step(sys._current_frames().get(threading.main_thread().ident or 0))] += last - before


if __name__ == "__main__":
    spent: Counter[str] = Counter()
    threading.Thread(target=_sample, args=[spent], daemon=True).start()
    try:
        main()
    finally:
        Path("steps.json").write_text(json.dumps(dict(spent)))
