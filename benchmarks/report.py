"""How long a report takes to write, and to open in headless Chromium: ``python -m benchmarks.report``."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import tardis_graphdb as tg

from .datasets import data_folder, load

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def main() -> None:
    hospital = tg.read(data_folder() / "hospital_lyon_contacts.dat.gz", source=2, target=3, time=1)
    print("| data | nodes | write (s) | size (MB) | open, median of 3 (s) |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for name, graph in {"hospital": hospital, "gallery": load("gallery"), "1M": load("1M")}.items():
            solution, start = tg.solve(graph), time.perf_counter()
            page = tg.write_report(solution, Path(folder) / f"{name}.html")
            written, opened = time.perf_counter() - start, []
            for _ in range(3):
                tab, start = browser.new_page(), time.perf_counter()
                tab.goto(page.as_uri())
                tab.wait_for_selector("body.ready")
                opened.append(time.perf_counter() - start)
                tab.close()
            size, median = page.stat().st_size / 1e6, statistics.median(opened)
            print(f"| {name} | {len(graph):,} | {written:.1f} | {size:.1f} | {median:.1f} |")


if __name__ == "__main__":
    main()
