"""Every command in the docs runs and prints what the docs show, and every link leads somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BUILT, EXAMPLES, ROOT, run
from pages import assert_shows, commands_with_output

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
# These two run this test, so they cannot be run by it.
AROUND_THIS_TEST = ("cargo test --release", ".ci/run")
END_OF_BLOCK = "the block of commands ends here"
# The maps that a page's commands write, by their copies beside that page.
MAPS = {
    "cleanroom-wafer.svg": "lab7/wafer-1.svg",
    "shuttle-quote.svg": "quote/plate-1.svg",
    "shuttle-week-2.svg": "week-2/plate-1.svg",
    "daemon-area.svg": "area/plate-1.svg",
    "daemon-blend.svg": "blend/plate-1.svg",
}


def name_of(page):
    return str(page.relative_to(ROOT))


def links(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)
    return re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose)


def anchors(page):
    """Those that GitHub makes of the headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if commands_with_output(page)], ids=name_of)
def test_a_pages_commands_run_in_order_and_print_what_it_shows(page, tmp_path):
    path = os.pathsep.join([str(BUILT), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "CARGO_INSTALL_ROOT": str(tmp_path), "DICEGRID_BENCHMARK": "quick"}
    environment["KLAYOUT_HOME"] = str(tmp_path)
    blocks = commands_with_output(page)
    script = ["trap 'jobs -p | xargs -r kill' EXIT"]
    for commands, _ in blocks:
        script += [line for line in commands.splitlines() if not line.startswith(AROUND_THIS_TEST)]
        script.append(f"echo {END_OF_BLOCK}")
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(["bash", "-e", "-c", "\n".join(script)], cwd=ROOT, env=environment, **merged)
    assert done.returncode == 0, done.stdout
    for (_, shown), printed in zip(blocks, done.stdout.split(END_OF_BLOCK), strict=False):
        assert_shows(shown, printed)
    for copy in MAPS.keys() & links(page):
        written = ROOT / "dicegrid-out" / MAPS[copy]
        assert (page.parent / copy).read_text() == written.read_text(), f"copy {written} over {copy}"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_pages_python_runs(page):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert re.search(r"^True \d+$", run(sys.executable, "-c", "\n".join(blocks), cwd=ROOT).stdout, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_pages_links_and_pictures_lead_to_files_and_headings(page):
    def leads_somewhere(link):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if not leads_somewhere(link)] == []


@pytest.mark.parametrize("page", TUTORIALS, ids=name_of)
def test_a_tutorial_is_short_and_quotes_the_examples_truly(page):
    text = page.read_text()
    assert len([word for word in text.split() if re.search(r"\w", word)]) < 1000
    examples = [file.read_text() for file in EXAMPLES.rglob("*") if file.suffix in (".yaml", ".csv", ".rs", ".py")]
    quotations = re.findall(r"^```(?:yaml|csv|rust|python)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    examples = [" ".join(example.split()) for example in examples]
    for quotation in quotations:
        assert any(" ".join(quotation.split()) in example for example in examples), quotation
