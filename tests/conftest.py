"""Tests against other people's software. They need the release build, the stubs and the wheel that .ci/run makes."""

import contextlib
import json
import os
import random
import re
import shutil
import subprocess
import sys
import urllib.request
from pathlib import Path

import grpc
import pytest
from calls import eventually
from dicegrid.v1 import dicegrid_pb2_grpc as rpc
from playwright.sync_api import sync_playwright
from prometheus_client.parser import text_string_to_metric_families

ROOT = Path(__file__).parent.parent
BUILT = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release"
BINARY = BUILT / "dicegrid"
EXAMPLES = ROOT / "examples"
BROWSERS = ["chromium", "firefox"]
WITH_STUBS = {**os.environ, "PYTHONPATH": str(ROOT / "target/python")}


def run(*command, status=0, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def pack(job, out, *flags):
    return json.loads(run(BINARY, "pack", job, "--out", out, "--json", *flags).stdout)


def write_list(folder, kinds, side):
    """Dies of up to this side in µm, with orders. Their sizes go down to the nanometre."""
    rng = random.Random(kinds)
    sides = [f"{side * rng.uniform(0.7, 1):.3f},{side * rng.uniform(0.7, 1):.3f}" for _ in range(kinds)]
    rows = [f"die_{index},{size},{rng.randint(10, 500)}" for index, size in enumerate(sides)]
    (folder / "dies.csv").write_text("\n".join(["name,width,height,order qty", *rows]))
    return folder / "dies.csv"


def compile_plugin(source, folder, *flags):
    folder.mkdir(exist_ok=True)
    library = folder / f"{source.stem}.so"
    run("cc", "-shared", "-fPIC", *flags, "-I", ROOT / "plugins/sdk/include", source, "-o", library)
    return folder


@pytest.fixture(scope="session")
def unruly(tmp_path_factory):
    return compile_plugin(ROOT / "tests/unruly.c", tmp_path_factory.mktemp("unruly"))


@pytest.fixture(scope="session")
def wheel():
    [built] = (ROOT / "dist").glob("dicegrid-*.whl")
    return built


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    """The `bin` folder of a new environment that has only the wheel."""
    home = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", home)
    run(home / "bin/pip", "install", "--no-index", wheel)
    return home / "bin"


@pytest.fixture(scope="module")
def playwright():
    with sync_playwright() as playwright:
        yield playwright


@pytest.fixture(scope="module")
def browsers(playwright):
    """Those that a module has launched, by their names and preferences."""
    launched = {}
    yield launched
    for browser in launched.values():
        browser.close()


@pytest.fixture
def browser_name():
    return "chromium"


def is_own(url, path):
    """A test may leave its page for an empty one beside it."""
    return url.partition("#")[0] in (path.as_uri(), path.with_name("empty.html").as_uri(), "data:,")


def firefox_preferences(color_scheme="light"):
    """Firefox takes as preferences what Chromium takes as a page's options. It can look up no host."""
    return {
        # A page that is left is loaded anew on coming back, as in Chromium.
        "browser.sessionhistory.max_total_viewers": 0,
        "layout.css.prefers-color-scheme.content-override": ["dark", "light"].index(color_scheme),
        "network.captive-portal-service.enabled": False,
        "network.dns.disabled": True,
    }


@pytest.fixture
def open_page(playwright, browsers, browser_name):
    """Opens a file without a network. Any error, and any request for more, fails the test."""
    pages = []
    complaints = []

    def new_page(viewport, options):
        if browser_name == "chromium":
            if "chromium" not in browsers:
                browsers["chromium"] = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            return browsers["chromium"].new_page(viewport=viewport, offline=True, **options)
        key = ("firefox", *options.items())
        if key not in browsers:
            browsers[key] = playwright.firefox.launch(
                channel="moz-firefox",
                executable_path=shutil.which("firefox-esr"),
                firefox_user_prefs=firefox_preferences(**options),
            )
        return browsers[key].new_page(viewport=viewport)

    def open_page(path, width=1400, **options):
        page = new_page({"width": width, "height": 1000}, options)
        pages.append(page)
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("request", lambda request: is_own(request.url, path) or complaints.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert complaints == []


class Daemon:
    def __init__(self, folder, flags, binary=BINARY, listen="127.0.0.1:0"):
        folder.mkdir(exist_ok=True)
        self.temporary = folder
        self.log_file = folder.with_suffix(".log")
        command = [binary, "serve", "--listen", listen, *map(str, flags)]
        environment = {**os.environ, "TMPDIR": str(folder), "RUST_LOG": "info"}
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(command, stderr=log, env=environment, start_new_session=True)
        eventually(lambda: self.log().count("\n") > ("--metrics-listen" in flags))
        self.address = re.search(r"listening on (\S+)", self.log())[1]
        self.channel = grpc.insecure_channel(self.address)
        self.stub = rpc.DicegridServiceStub(self.channel)

    def log(self):
        return self.log_file.read_text()

    def metrics(self):
        """By their names without `dicegrid_`, followed by their labels' values."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(re.search(r"metrics at (\S+)", self.log())[1]) as answer:
            families = text_string_to_metric_families(answer.read().decode())
        samples = [sample for family in families for sample in family.samples]
        assert all(sample.name.startswith("dicegrid_") for sample in samples)
        return {" ".join([each.name[len("dicegrid_") :], *each.labels.values()]): each.value for each in samples}

    def processes(self, name=""):
        """The living ones of its session, which has all that it has started, even once it has gone."""
        found = set()
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                head, tail = stat.read_text().rsplit(")", 1)
                state, _, _, session = tail.split()[:4]
                if int(session) == self.process.pid and state != "Z" and name in head:
                    found.add(int(stat.parent.name))
        return found


@pytest.fixture
def serve(tmp_path):
    daemons = []

    def start(*flags, folder=None, **options):
        daemons.append(Daemon(folder or tmp_path / f"daemon-{len(daemons)}", flags, **options))
        return daemons[-1]

    yield start
    for daemon in daemons:
        daemon.channel.close()
        daemon.process.kill()
        daemon.process.wait()
