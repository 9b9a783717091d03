"""Photograph the page for the manual, and time its answer to a slider. It needs Chromium."""

import json
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

FIGURES = Path(__file__).parents[1] / "figures"
WORDS = [sys.executable, "-m", "spiketime", "app", "--port", "0", "--no-browser", "--json"]

with (
    tempfile.TemporaryDirectory() as folder,
    subprocess.Popen(WORDS, cwd=folder, stdout=subprocess.PIPE) as server,
    sync_playwright() as playwright,
):
    try:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768}, device_scale_factor=1.5)
        page.goto(json.loads(server.stdout.readline())["url"])
        page.get_by_role("button", name="Pin this curve").click(timeout=120_000)
        time.sleep(1)
        seconds = []
        for window_us in range(60, 101, 10):
            start = time.perf_counter()
            page.locator(".noUi-handle").last.press("ArrowRight")
            page.get_by_text(f"window0={window_us}us").wait_for()
            seconds.append(time.perf_counter() - start)
        print(f"From a key to the answer on the page: {statistics.median(seconds):.2f} s")
        page.locator(".noUi-handle").last.blur()
        time.sleep(1)
        page.screenshot(path=FIGURES / "app.png")

        page.get_by_role("button", name="Inside a network").click()
        page.get_by_role("button", name="foil", exact=True).click()
        time.sleep(2)
        page.get_by_text("The nerve fired").wait_for(timeout=180_000)
        time.sleep(2)
        page.screenshot(path=FIGURES / "inside.png")
    finally:
        server.send_signal(signal.SIGINT)
