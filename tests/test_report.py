"""report.html on the screen, in Chromium."""

import csv
import io
import json
import re
from collections import Counter

import pytest
from conftest import BINARY, EXAMPLES, pack, run, write_list
from PIL import Image
from playwright.sync_api import expect

HOSTILE = [
    "</script><script>window.hit=1</script>",
    "<img src=x onerror=window.hit=1>",
    '" onmouseover="window.hit=1',
    ' data-saw="cuts">9 cuts<',
    "<!--<script>",
    "&amp; ${x} \\u0041",
    "\u202eright to left\u2028😀",
    "__proto__",
]


def picture(canvas):
    canvas.page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return Image.open(io.BytesIO(canvas.screenshot())).convert("RGB")


def colour_of(row):
    colour = row.locator(".swatch").evaluate("swatch => getComputedStyle(swatch).backgroundColor")
    return tuple(map(int, re.findall(r"\d+", colour)))


def cells(rows):
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")


@pytest.mark.parametrize(("kinds", "side"), [(1, 680), (25, 4000), (300, 1200)])
def test_it_tells_what_the_result_and_the_pick_list_do(kinds, side, open_page, tmp_path):
    flags = ["--wafer", "200mm", "--objective", "aspect", "--time-limit", 0.2]
    result = pack(write_list(tmp_path, kinds, side), tmp_path, *flags)
    wafer = result["plates"][0]["wafer"]
    assert kinds > 1 or wafer["good"]["die_0"] > 50_000
    page = open_page(tmp_path / "report.html")

    [goal] = result["goals"]
    standing = page.locator(".goals dd").inner_text()
    assert float(standing.split(" mm²")[0]) == pytest.approx(goal["value"] / 1e6, abs=5e-4)
    assert ("proven optimal" in standing, "% of the bound" in standing) == (goal["proven"], not goal["proven"])
    assert [(row[1], row[4], row[5]) for row in cells(page.locator("tr[data-die]"))] == [
        (die["name"], f"{die['order']:,}", f"{wafer['good'][die['name']] * wafer['wafers_needed']:,}")
        for die in result["job"]["dies"]
    ]

    name = f"die_{kinds - 1}"
    page.get_by_role("button", name=name, exact=True).click()
    with open(tmp_path / "wafer-1.csv", encoding="utf-8-sig") as table:
        chips = [chip for chip in csv.DictReader(table) if chip["name"] == name]
    sides = ["chip_width_mm", "chip_height_mm"]
    size = " × ".join(chips[0][key] for key in (sides[::-1] if chips[0]["rotated"] == "yes" else sides))
    assert f"{size} mm ({len(chips):,})" in page.locator("#chosen").inner_text()
    places = cells(page.locator("#chosen table").last.locator("tbody tr"))
    assert len(places) == min(len(chips), 300)
    for place, chip in zip(places, chips, strict=False):
        assert list(map(float, place)) == pytest.approx(
            [float(chip[key]) for key in ("shot", "x_mm", "y_mm")], abs=6e-4
        )


def test_choosing_a_die_lights_up_its_chips_alone(open_page, tmp_path):
    pack(EXAMPLES / "dies.csv", tmp_path, "--wafer", "2in", "--objective", "aspect")
    page = open_page(tmp_path / "report.html")
    rows = page.locator("tr[data-die]").all()
    colours = [colour_of(row) for row in rows]

    def lit(figure):
        pixels = Counter(picture(page.locator(f"#{figure} canvas")).get_flattened_data())
        return [pixels[colour] > 50 for colour in colours]

    assert lit("plate") == lit("wafer") == [True] * 6
    rows[3].click()
    assert lit("plate") == lit("wafer") == [False, False, False, True, False, False]
    page.keyboard.press("Escape")
    assert lit("wafer") == [True] * 6

    # The middle one of a colour's pixels lies in a chip of that die.
    canvas = page.locator("#wafer canvas")
    shown = picture(canvas)
    found = [at for at, pixel in enumerate(shown.get_flattened_data()) if pixel == colours[4]]
    y, x = divmod(found[len(found) // 2], shown.width)
    canvas.click(position={"x": x, "y": y})
    expect(page.locator("#chosen h3")).to_have_text("5: mcu")
    expect(page.locator("#pointed")).to_contain_text("mcu: chip")


def test_the_maps_zoom_at_the_pointer_and_pan(open_page, tmp_path):
    pack(write_list(tmp_path, 1, 5000), tmp_path, "--wafer", "4in")
    page = open_page(tmp_path / "report.html")
    canvas = page.locator("#wafer canvas")
    whole = picture(canvas)
    box = canvas.bounding_box()
    x, y = box["x"] + 0.6 * box["width"], box["y"] + 0.4 * box["height"]

    def chip_at(x, y):
        page.mouse.move(x + 1, y)
        page.mouse.move(x, y)
        return re.search(r"in shot \d+", page.locator("#pointed").inner_text())[0]

    chip = chip_at(x, y)
    assert chip_at(x - 40, y) != chip
    page.mouse.move(x, y)
    page.mouse.wheel(0, -1500)
    page.wait_for_timeout(200)
    assert picture(canvas) != whole
    assert chip_at(x, y) == chip and chip in (chip_at(x - 40, y), chip_at(x + 40, y))
    page.locator("#wafer").get_by_label("Show the whole").click()
    assert picture(canvas) == whole

    page.locator("#wafer").get_by_label("Zoom into").click()
    picture(canvas)
    chip = chip_at(x, y)
    page.mouse.down()
    page.mouse.move(x - 90, y + 60, steps=3)
    page.mouse.up()
    picture(canvas)
    assert chip_at(x - 90, y + 60) == chip != chip_at(x, y)
    expect(page.locator("#chosen")).to_be_empty()


def test_a_die_leads_to_its_plate_and_one_left_out_is_marked(open_page, tmp_path):
    result = pack(EXAMPLES / "dies.csv", tmp_path, "--plate", "4x4mm", "--max-plates", "any", "--at-least", 11)
    page = open_page(tmp_path / "report.html")
    [left_out] = result["unplaced"]
    assert [row[1] for row in cells(page.locator("tr.short"))] == [left_out["name"]]
    for die in result["job"]["dies"]:
        page.get_by_role("button", name=die["name"], exact=True).click()
        plate = result["plates"][page.locator("#plates").evaluate("list => list.selectedIndex")]
        copies = sum(placed["name"] == die["name"] for placed in plate["dies"])
        assert copies or (die["name"], die["count"]) == (left_out["name"], left_out["count"])
        expect(page.locator("#chosen")).to_contain_text(f"{copies} cop" if copies else "not on this plate")


def test_it_has_the_findings_also_without_scripts(open_page, tmp_path):
    pack(EXAMPLES / "intake.yaml", tmp_path)
    layouts = json.loads(run(BINARY, "inspect", EXAMPLES / "intake.yaml", "--json").stdout)["layouts"]
    findings = [finding for layout in layouts for finding in layout["findings"]]
    page = open_page(tmp_path / "report.html", java_script_enabled=False)
    text = page.locator("#findings").inner_text()
    assert findings and all(finding["name"] in text and finding["message"] in text for finding in findings)
    assert str(EXAMPLES.parent)[1:] not in page.content()
    expect(page.locator(".sheet")).to_be_visible()


def test_names_stay_text(open_page, tmp_path):
    (tmp_path / "<b>.oas").write_bytes((EXAMPLES / "submissions/sensor.oas").read_bytes())
    dies = [{"name": name, "width": 2000 + 400 * at, "height": 3000, "order": 9} for at, name in enumerate(HOSTILE)]
    job = {"wafer": "2in", "objective": "aspect", "dies": [*dies, {"name": "drawn", "gds": "<b>.oas"}]}
    (tmp_path / "job.json").write_text(json.dumps(job))
    names = [die["name"] for die in pack(tmp_path / "job.json", tmp_path / "out")["job"]["dies"]]
    assert names[:-1] == [name.strip() for name in HOSTILE]
    run(BINARY, "check", tmp_path / "out")
    page = open_page(tmp_path / "out/report.html")
    for name, row in zip(names, page.locator("tr[data-die]").all(), strict=True):
        row.click()
        assert row.locator("bdi").text_content() == page.locator("#chosen bdi").text_content() == name
    assert page.locator("#findings > p bdi").all_text_contents() == names[:-1]
    expect(page.locator("#findings td bdi").first).to_have_text("<b>.oas")
    assert (page.evaluate("window.hit"), page.locator("img").count(), page.locator("script").count()) == (None, 0, 2)


def test_a_kept_die_shows_its_own_number_and_customer(open_page, tmp_path):
    rows = ["name,customer,w,h", "gone,Acme,2mm,2mm", f"stays,{HOSTILE[1]},3mm,2mm"]
    (tmp_path / "before.csv").write_text("\n".join(rows))
    (tmp_path / "after.csv").write_text("\n".join([rows[0], rows[2]]))
    pack(tmp_path / "before.csv", tmp_path / "out")
    pack(tmp_path / "after.csv", tmp_path / "out", "--keep", tmp_path / "out", "--mask-price", "1234.5")
    page = open_page(tmp_path / "out/report.html")
    assert cells(page.locator("tr[data-die]"))[0][:2] == ["2", "stays" + HOSTILE[1]]
    assert cells(page.locator("#costs tbody tr")) == [[HOSTILE[1], "1,234.50"]]
    page.get_by_role("button", name="stays", exact=True).click()
    expect(page.locator("#chosen h3")).to_have_text("2: stays")


def test_each_dicing_plan_shows_the_chips_that_it_wins(open_page, tmp_path):
    [plate] = pack(EXAMPLES / "plans.yaml", tmp_path)["plates"]
    page = open_page(tmp_path / "report.html")
    page.locator("tr[data-die]", has_text="radar").click()
    pictures = []
    for index, plan in enumerate(plate["wafer"]["plans"]):
        page.get_by_label("Dicing plan").select_option(index=index)
        expect(page.locator("#chosen")).to_contain_text(f"7.96 × 5.96 mm ({plan['good']['radar']})")
        pictures.append(picture(page.locator("#wafer canvas")).tobytes())
    assert len(set(pictures)) == 2
