import json
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
from browsing import EAVESDROP


class Server(NamedTuple):
    url: str
    folder: Path
    process: subprocess.Popen


@contextmanager
def serving(folder):
    words = [sys.executable, "-m", "spiketime", "app", "--port", "0", "--no-browser", "--json"]
    pipes = {"stdout": subprocess.PIPE, "text": True}
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(words, cwd=folder, stderr=log, **pipes) as process,
    ):
        try:
            yield Server(json.loads(process.stdout.readline())["url"], folder, process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(60)
            finally:
                process.kill()
    assert process.returncode == 0
    assert "Traceback" not in (folder / "log").read_text()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("app")) as running:
        yield running


@pytest.fixture
def own_server(tmp_path):
    with serving(tmp_path) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=90_000)  # a first run compiles
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )


@pytest.fixture
def page(browser, server, cli, monkeypatch):
    """A page that may ask nothing of any other host, and commands that run where it saves."""
    monkeypatch.chdir(server.folder)
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(90_000)
    page = context.new_page()
    faults = []
    own = (server.url, "data:", "blob:")
    page.on("request", lambda x: x.url.startswith(own) or faults.append(x.url))
    page.on("console", lambda x: x.type == "error" and faults.append(x.text))
    page.on("pageerror", faults.append)
    page.add_init_script(EAVESDROP)
    page.goto(server.url)
    page.get_by_text("Done in").wait_for()
    yield page
    context.close()
    assert not faults
