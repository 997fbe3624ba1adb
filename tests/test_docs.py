"""Every command in the docs runs."""

import os
import re
import sys
from pathlib import Path

import pytest
from conftest import BUILT, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These two run this test, so they cannot be run by it.
AROUND_THIS_TEST = ("cargo test --release", ".ci/run")


def commands(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return [line for block in blocks for line in block.splitlines() if not line.startswith(AROUND_THIS_TEST)]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_a_pages_commands_run_in_order(page, tmp_path):
    path = os.pathsep.join([str(BUILT), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "CARGO_INSTALL_ROOT": str(tmp_path), "DICEGRID_BENCHMARK": "quick"}
    environment["KLAYOUT_HOME"] = str(tmp_path)
    script = "\n".join(["trap 'jobs -p | xargs -r kill' EXIT", *commands(page)])
    run("bash", "-e", "-c", script, cwd=ROOT, env=environment)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_pages_python_runs(page):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert re.search(r"^True \d+$", run(sys.executable, "-c", "\n".join(blocks), cwd=ROOT).stdout, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
