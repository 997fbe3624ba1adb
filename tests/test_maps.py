"""The SVG maps, as Chromium lays them out."""

import bisect
import itertools
import re

import pytest
import yaml
from conftest import pack, write_list

BOXES = """texts => texts.map(text => {
    const {left, top, right, bottom} = text.getBoundingClientRect();
    return [left, top, right, bottom];
})"""


def boxes(page, selector, shrink=0.0):
    """A text's box is taller than its digits."""
    found = page.locator(selector).evaluate_all(BOXES)
    return [(left, top + shrink * (low - top), right, low - shrink * (low - top)) for left, top, right, low in found]


def overlaps(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


@pytest.mark.parametrize(("kinds", "side"), [(1, 700), (1, 9000), (2, 2500), (4, 3000), (25, 4500), (300, 1200)])
def test_no_number_covers_another_and_the_legend_explains_them(kinds, side, open_page, tmp_path):
    pack(write_list(tmp_path, kinds, side), tmp_path, "--wafer", "6in", "--objective", "aspect", "--time-limit", 0.1)
    page = open_page(tmp_path / "wafer-1.svg")
    shots = boxes(page, ".dicegrid-shot rect")
    dies = boxes(page, ".dicegrid-die-numbers text", shrink=0.2)
    assert len(shots) > 10 and all(left >= 0 for left, *_ in shots)
    assert not any(overlaps(a, b) for a, b in itertools.combinations(shots, 2))
    assert not any(overlaps(a, b) for a, b in itertools.product(shots, dies))
    text = page.locator("svg").text_content()
    assert bool(dies) == ("the die's number" in text) == (1 < kinds < 300)
    assert "the shot's number" in text or "a row's first shot" in text

    program = yaml.safe_load((tmp_path / "wafer-1.yaml").read_text())
    drawn = page.locator("svg > path[stroke='#a8201a']").get_attribute("d")
    assert drawn.count("M") == sum(len(channel["cuts"]) for channel in program["channels"])


@pytest.mark.parametrize(("kinds", "copies"), [(15, 1), (60, 1), (300, 1), (40, 30)])
def test_each_die_has_its_number_and_a_colour_unlike_its_neighbours(kinds, copies, open_page, tmp_path):
    rows = [f"die_{index},{900 + index % 3},900,{copies}" for index in range(kinds)]
    (tmp_path / "dies.csv").write_text("\n".join(["name,width,height,count", *rows]))
    side = int((kinds * copies) ** 0.5)
    # Each die gets many different neighbours.
    names = [f"die_{at * (1 + at // kinds * 6) % kinds}" if copies > 1 else f"die_{at}" for at in range(side * side)]
    names = [name if names[:at].count(name) < copies else "" for at, name in enumerate(names)]
    (tmp_path / "map.csv").write_text("\n".join(",".join(names[at : at + side]) for at in range(0, len(names), side)))
    [plate] = pack(tmp_path / "dies.csv", tmp_path, "--map", tmp_path / "map.csv", "--time-limit", 0.1)["plates"]
    drawn = (
        open_page(tmp_path / "plate-1.svg")
        .locator(".dicegrid-kind > rect")
        .evaluate_all(
            "dies => dies.map(die => [die.textContent, die.getAttribute('fill'), die.nextElementSibling.textContent])"
        )
    )
    assert len(drawn) == len(plate["dies"])
    colours = {}
    for title, colour, caption in drawn:
        index = int(re.search(r"die_(\d+)", title)[1])
        assert int(re.search(r"\d+", caption)[0]) == index + 1
        colours[f"die_{index}"] = colour

    xs, ys = (list(itertools.accumulate(plate[lines])) for lines in ("columns_nm", "rows_nm"))
    seats = {(bisect.bisect(xs, die["x_nm"]), bisect.bisect(ys, die["y_nm"])): die["name"] for die in plate["dies"]}
    for (column, row), name in seats.items():
        for other in (seats.get(((column + 1) % len(xs), row)), seats.get((column, (row + 1) % len(ys)))):
            assert other in (None, name) or colours[other] != colours[name]


def test_one_of_anything_is_singular(tmp_path):
    (tmp_path / "dies.csv").write_text("name,width,height\na,28mm,28mm\n")
    pack(tmp_path / "dies.csv", tmp_path, "--wafer", "2in")
    assert "1 copy in 1 column and 1 row," in (tmp_path / "plate-1.svg").read_text()
    for name in ("wafer-1.svg", "report.html"):
        text = (tmp_path / name).read_text()
        assert "1 good chip" in text and not re.search(r"\b1 (good )?(die|chip|shot|plate|wafer|slot)s\b", text)
