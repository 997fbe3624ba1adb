"""How soon report.html is on the screen in Chromium, beside the SVG map of the same wafer."""

import json
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from common import BINARY, QUICK, dies_of, print_table, timed
from playwright.sync_api import Browser, sync_playwright

RUNS = 1 if QUICK else 7
# The kinds of die, and by how much their sides are shrunk so that a wafer of 200 mm holds over 50,000.
LISTS = [(1, 5.0)] if QUICK else [(1, 5.0), (25, 5.8), (300, 5.4), (50_000, 7.5)]
CHOOSE = "() => document.querySelector('tr[data-die]').click()"
NEXT_FRAME = "() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def seconds_to_show(browser: Browser, path: Path, action: str | None = None) -> float:
    """From the request, or from the action, until a screenshot is there. That includes the painting."""
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    start = time.monotonic()
    page.goto(path.as_uri())
    if action:
        page.screenshot(type="jpeg")
        start = time.monotonic()
        page.evaluate(action)
    page.evaluate(NEXT_FRAME)
    page.screenshot(type="jpeg")
    seconds = time.monotonic() - start
    page.close()
    return seconds


def row(browser: Browser, kinds: int, shrink: float) -> list[str]:
    sides = dies_of("uniform", kinds) if kinds > 1 else [(3400, 3300)]
    lines = [f"d{index},{width / shrink:.0f},{height / shrink:.0f}" for index, (width, height) in enumerate(sides)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "dies.csv").write_text("\n".join(["name,width,height", *lines]))
        flags = ["--wafer", "200mm", "--objective", "aspect", "--param", "max_ratio=1", "--time-limit", 1, "--json"]
        result = json.loads(timed(BINARY, "pack", folder / "dies.csv", "--out", folder, *flags).output)
        report = folder / "report.html"
        times = [
            statistics.median(seconds_to_show(browser, path, action) for _ in range(RUNS))
            for path, action in [(report, None), (report, CHOOSE), (folder / "wafer-1.svg", None)]
        ]
        chips = sum(result["plates"][0]["wafer"]["good"].values())
        return [f"{kinds:,}", f"{chips:,}", f"{report.stat().st_size / 1e3:,.0f} kB", *(f"{it:.2f} s" for it in times)]


def main() -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        header = ["Kinds of die", "Chips", "The report", "It opens in", "A die is chosen in", "The SVG map opens in"]
        print_table(header, (row(browser, *each) for each in LISTS))


if __name__ == "__main__":
    main()
