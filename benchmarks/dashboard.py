"""What a user waits for: a what-if change, a page seen before, and the first page."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from playwright.sync_api import sync_playwright

from benchmarks.harness import SHARED, Row, timed
from tests.browser.harness import Server, Tab, launch_chromium

_REPEATS = 5
_WEATHER = SHARED / "data/weather/NLD_Amsterdam062400_IWEC.epw"
_ENGINE = f"""
import time
from pathlib import Path
from engine.api import *
model, content = builtin_model("nist-epoxy-calibrated"), Path({str(_WEATHER)!r}).read_bytes()
import pvlib  # Loading a library is no part of a run.
began = time.perf_counter()
light = sunlight(read_weather(content))
before = study_life(model, expose(light, Mounting()), -0.4, LifeOptions()).life.times
middle = time.perf_counter()
after = scenario_life(model, light, -0.4, Scenario(warmer_c=3), LifeOptions()).times
print(middle - began, time.perf_counter() - middle, after.b10_days / before.b10_days)
"""


def _python(*words: str) -> bytes:
    return subprocess.run([sys.executable, *words], capture_output=True, check=True).stdout


def _what_if() -> Row:
    """Each pair runs in a new process, so that the first run finds nothing cached."""
    runs = [map(float, _python("-c", _ENGINE).split()) for _ in range(_REPEATS)]
    first, change, ratio = map(statistics.median, zip(*runs, strict=True))
    detail = f"3 °C warmer: B10 ×{ratio:.3f}"
    return Row(
        "A what-if change", "the first run on that weather", change, first, 10, ratio < 1, detail
    )


def _in_a_browser() -> tuple[float, float, float, float, int]:
    """Seconds to the first page, a new page, it again and a slider; then work redone."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        context, tabs = launch_chromium(playwright).new_context(), []
        start = timed(lambda: tabs.append(Tab(context, Server(folder))) or tabs[0].open("/"))
        tab = tabs[0]
        with tab.server:
            first = timed(partial(tab.go, "Outdoor"))
            tab.go("Overview")
            done = len(tab.server.computed())
            again = timed(partial(tab.go, "Outdoor"))
            redone = len(tab.server.computed()) - done
            tab.go("What-if").set("whatif.uv_pct", 5)
            thumb, answer = tab.field("whatif.uv_pct").get_by_role("slider"), tab.headline()
            changed = "old => document.querySelector('#result .answer').innerText !== old"
            slider = timed(
                lambda: thumb.press("ArrowRight") or tab.page.wait_for_function(changed, arg=answer)
            )
    return start, first, again, slider, redone


def rows() -> Iterator[Row]:
    yield _what_if()
    runs = [_in_a_browser() for _ in range(3)]
    start, first, again, slider, _ = map(statistics.median, zip(*runs, strict=True))
    redone = sum(run[-1] for run in runs)
    help_seconds = statistics.median(
        timed(partial(_python, "cli.py", "--help")) for _ in range(_REPEATS)
    )
    detail = (
        f"{redone} computations redone. Also: a slider's answer on screen in {slider:.2f} s; "
        f"start to the first page, nothing cached, {start:.1f} s; `--help` {help_seconds:.2f} s"
    )
    yield Row(
        "Returning to Outdoor, in Chromium", "its first visit", again, first, 1, redone == 0, detail
    )
