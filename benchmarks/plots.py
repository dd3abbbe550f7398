"""How long pictures take to draw, and how smoothly the page runs."""

import statistics
import tempfile
from pathlib import Path

import scp
from benchmarks.harness import Setup, main, report, timed
from scp import generate
from scp.plot import save
from tests.plot import chromium

_FRAMES = """async (gesture) => {
  const stage = document.getElementById("stage");
  const { left, top, width, height } = stage.getBoundingClientRect();
  const frame = () => new Promise(requestAnimationFrame);
  const times = [await frame()];
  if (gesture === "play") document.getElementById("play").click();
  for (let step = 0; step < 120; step++) {
    const at = { clientX: left + width / 2 + step, clientY: top + height / 2, deltaY: -5 };
    if (gesture === "zoom") stage.dispatchEvent(new WheelEvent("wheel", at));
    if (gesture === "hover") stage.dispatchEvent(new PointerEvent("pointermove", at));
    times.push(await frame());
  }
  return times.slice(1).map((time, step) => time - times[step]);
}"""


def picture(setup: Setup) -> None:
    """Draw a million demands as a PNG."""
    for demands in (200, 20_000 if setup.quick else 1_000_000):  # The first run warms up.
        scenario = generate.scenario(setup.network, demands)
        seconds = _drawing_seconds(scenario, scp.plan(scenario, "largearcs"))
    report(f"flow map of {demands:,} demands", ours=seconds, peer="limit", theirs=30, target=1)


def _drawing_seconds(scenario: scp.Scenario, plan: scp.Plan) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return timed(lambda: save(scenario, plan, Path(folder, "tour.png")))[0]


def page(setup: Setup) -> None:
    """Frames of the page at 10,000 demands, in Chromium with no GPU. 16.7 ms is the least."""
    if chromium.find() is None:
        print(f"  skipped: {chromium.MISSING}")
        return
    scenario = generate.scenario(setup.network, 1000 if setup.quick else 10_000)
    with tempfile.TemporaryDirectory() as folder, chromium.launched() as browser:
        path = Path(folder, "tour.html")
        save(scenario, scp.plan(scenario, "largearcs"), path)
        report("size", ours=path.stat().st_size / 1e6, unit="MB")
        tab = browser.new_page()
        report("open", ours=timed(lambda: tab.goto(path.as_uri()))[0])
        for gesture in ("hover", "zoom", "play"):
            frames = tab.evaluate(_FRAMES, gesture)
            report(f"{gesture}, mean frame", ours=statistics.mean(frames), unit="ms")


if __name__ == "__main__":
    main(picture, page)
